// Command emsort sorts keys, lines, tables and records that are far larger than memory.
//
// This package turns flags into a job, and shows its progress. The exit status
// is 0 when done, 1 for disorder found by a check, and 2 for any error.
package main

import (
	"os"

	"emsort/internal/cli/process"
	"emsort/internal/codec/compress/codecs"
	"emsort/internal/job"
)

// An app is the process, with emsort's commands.
type app struct{ *process.Process }

func main() {
	os.Exit(process.Run("emsort", func(p *process.Process) error { return (&app{p}).execute(os.Args[1:]) }))
}

// system readies the process for a job that reads and writes every compression.
func (a *app) system(res job.Resources) job.System {
	sys := a.System(res)
	sys.Codecs = codecs.All{}
	return sys
}

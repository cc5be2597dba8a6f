package process

import (
	"os"

	"emsort/internal/blockfile"
	"emsort/internal/job"
)

const (
	// smallInput is sorted before a second thread would be of much use, and in little
	// more memory than the program itself takes.
	smallInput = 1 << 20
	// smallMemory holds a smallInput, be it all newlines or one line.
	smallMemory = 64 << 20
)

// AreSmall reports whether the inputs look so small that finding out what the machine
// can give would be much of the work. A wrong guess only costs time.
func AreSmall(inputs []string) bool {
	var total int64
	for _, name := range inputs {
		path := blockfile.Path{Name: name}
		if name == job.Stdio {
			path.File = os.Stdin
		}
		size := path.Foresee()
		if total += size; size == blockfile.UnknownSize || total > smallInput {
			return false
		}
	}
	return true
}

package main

import (
	"cmp"
	"strings"
)

// gnuProgram is what a row needs that runs GNU sort.
const gnuProgram = "sort"

// packagesOf says what a command comes with, in Debian's names, if not with a
// package of its own name.
var packagesOf = map[string]string{
	gnuProgram:          "GNU coreutils",
	"bench-stxxl":       "g++ and libstxxl-dev",
	"bench-stxxl-queue": "g++ and libstxxl-dev",
	"bench-vqsort":      "g++ and libhwy-dev",
	"bench-duckdb":      "g++",
	"mlr":               "miller",
}

// has reports whether a command is installed.
func (l *lab) has(command string) bool {
	if command == gnuProgram {
		version, err := l.command(systemSort + "--version").Output()
		return err == nil && strings.Contains(string(version), "GNU coreutils")
	}
	return l.command("command -v "+command).Run() == nil
}

// toInstall says what to do about a command that is missing.
func toInstall(command string) string { return "install " + cmp.Or(packagesOf[command], command) }

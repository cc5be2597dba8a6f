package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// triedVariable lists the programs that this command line has been through.
// Without it two copies of this one, or one and a script that calls it, would
// hand over to each other for ever.
const triedVariable = "EMSORT_HANDED_OVER"

// handOver replaces the process with another sort, and calls announce just
// before. It returns only if none can be started.
func handOver(args []string, announce func(path string)) {
	for path, tried := range otherSorts {
		if os.Setenv(triedVariable, strings.Join(tried, " ")) != nil {
			return
		}
		announce(path)
		_ = syscall.Exec(path, append([]string{"sort"}, args...), os.Environ()) // if it fails, the next may do
	}
}

// nextSort returns the program that a hand-over would try first, or "".
func nextSort() string {
	for path := range otherSorts {
		return path
	}
	return ""
}

// otherSorts yields the programs that this command line has not been through, each
// with all that it has been through by then.
func otherSorts(yield func(path string, tried []string) bool) {
	self, _ := os.Executable() // without it, the variable still ends a loop
	selfID := identify(self)
	tried := append(strings.Fields(os.Getenv(triedVariable)), selfID)
	for _, path := range sortsAfter(selfID) {
		if id := identify(path); !slices.Contains(tried, id) {
			if tried = append(tried, id); !yield(path, tried) {
				return
			}
		}
	}
}

// sortsAfter returns the programs named sort on PATH: those after the one with
// that identity, and then those before it.
func sortsAfter(id string) []string {
	list, isSet := os.LookupEnv("PATH")
	if !isSet {
		list = "/bin:/usr/bin" // as execvp has it
	}
	const mayExecute = 1
	var paths []string
	for dir := range strings.SplitSeq(list, string(filepath.ListSeparator)) {
		path := dir + "/sort"
		if dir == "" {
			path = "./sort"
		}
		if identify(path) != "" && syscall.Access(path, mayExecute) == nil {
			paths = append(paths, path)
		}
	}
	next := slices.IndexFunc(paths, func(path string) bool { return identify(path) == id }) + 1
	return slices.Concat(paths[next:], paths[:next])
}

// identify returns a word that is the same for all names of a regular file, and
// "" for anything else.
func identify(path string) string {
	var stat syscall.Stat_t
	if syscall.Stat(path, &stat) != nil || stat.Mode&syscall.S_IFMT != syscall.S_IFREG {
		return ""
	}
	return fmt.Sprintf("%d:%d", stat.Dev, stat.Ino)
}

// Package job plans a run, and wires its input, engine and output together. It
// checks what can be checked before the work starts, divides the memory, and
// commits the output only once every element that went in has come out.
package job

import (
	"os"

	"golang.org/x/sys/unix"

	"emsort/internal/blockfile"
	"emsort/internal/format"
	"emsort/internal/stats"
)

// Resources are what a run may use.
type Resources struct {
	Algo     Algo
	Textbook bool
	// Memory is M. Block is B, or 0 to have it chosen.
	Memory, Block int64
	TempDirs      []string
	Direct        blockfile.DirectMode
	Workers       int
}

// A System is what a run needs of the process around it.
type System struct {
	FS            blockfile.FS
	Guard         *blockfile.Guard
	Stats         *stats.Run
	Stdin, Stdout *os.File
	// Note receives remarks for the user.
	Note func(string)
	// Planned, if set, is told what part of the run's time will have passed, as a
	// guess, when its input has been read.
	Planned func(readShare float64)
	// Seed decides where the default engines sample. If it cannot be guessed,
	// no input can be built to mislead them.
	Seed uint64
}

// Stdio is the name of the standard input.
const Stdio = "-"

// A Spec describes one sort, merge or check.
type Spec struct {
	Resources
	Data   format.Options
	Inputs []string
	// Output is nil for the standard output.
	Output *string
	// AnyLineLength makes a line of over M/16 bytes no error: the run carries on
	// with as much more memory as it needs.
	AnyLineLength bool
}

func (sys System) path(name string) blockfile.Path {
	if name == Stdio {
		return blockfile.Path{Name: name, File: sys.Stdin}
	}
	return blockfile.Path{Name: name}
}

// inputSizes is the bytes of the inputs, as far as they are regular files.
type inputSizes struct {
	first, total int64
}

// checkInputs makes sure that every input can be read.
func (sys System) checkInputs(names []string) (sizes inputSizes, err error) {
	stdinSeen := false
	for i, name := range names {
		size, err := sys.path(name).Check()
		if err != nil {
			return sizes, err
		}
		if name == Stdio && stdinSeen {
			size = 0 // it is at its end by then
		}
		stdinSeen = stdinSeen || name == Stdio
		if i == 0 {
			sizes.first = size
		}
		if size < 0 || sizes.total < 0 {
			sizes.total = blockfile.UnknownSize
		} else {
			sizes.total += size
		}
	}
	sys.Stats.InputSize.Store(sizes.total)
	return sizes, nil
}

// DefaultTempDir returns $TMPDIR, else /tmp, or /var/tmp where /tmp is held in
// memory and would defeat the purpose.
func DefaultTempDir() string {
	if dir := os.Getenv("TMPDIR"); dir != "" {
		return dir
	}
	if blockfile.InMemory("/tmp") && unix.Access("/var/tmp", unix.W_OK) == nil {
		return "/var/tmp"
	}
	return "/tmp"
}

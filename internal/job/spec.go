// Package job wires a run together: its plan, inputs, engine and output, each of
// which is a package under this one.
//
// A Run holds the memory, the threads and the disk. Sort, MergeSorted, Check and the
// others are whole jobs made of a Run's steps, and a caller can make its own of them.
//
// A job checks what can be checked before the work starts, stays within M, and
// commits its output only once every element that went in is accounted for.
package job

import (
	"os"
	"time"

	"golang.org/x/sys/unix"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec/compress"
	"emsort/internal/job/plan"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
)

// Resources are what a run may use. Their JSON names are a cluster's manifest's, and stay.
type Resources struct {
	Algo     Algo `json:"algo"`
	Textbook bool `json:"textbook"`
	// Memory is M. Block is B, or 0 to have it chosen.
	Memory   int64                `json:"memory_bytes"`
	Block    int64                `json:"block_bytes"`
	TempDirs []string             `json:"temp_dirs"`
	Direct   blockfile.DirectMode `json:"direct"`
	Workers  int                  `json:"threads"`
	// CompressTemp trades CPU time for less temp space.
	CompressTemp bool `json:"compress_temp"`
	// Free, if not nil, makes M the most that a sort or merge takes. It takes that in
	// steps, and asks Free before each.
	Free func() budget.Free `json:"-"`
}

// Validate checks M and B against each other.
func (r Resources) Validate() error { return plan.Validate(r.Memory, r.Block) }

// A System is what a run needs of the process around it.
type System struct {
	FS            blockfile.FS
	Guard         *blockfile.Guard
	Stats         *stats.Run
	Stdin, Stdout *os.File
	// Foreground is as in blockfile.Config.
	Foreground bool
	// Final says that the process ends with the job, and has no use for its report.
	// The job then makes none, and leaves its memory to the exit.
	Final bool
	// Codecs is nil if nothing is to be decompressed or compressed.
	Codecs compress.Codecs
	// Note receives remarks for the user.
	Note func(string)
	// Planned, if set, is told what part of the run's time will have passed, as a
	// guess, when its input has been read.
	Planned func(readShare float64)
	// PageTime, if set, lets a run whose memory grows weigh that against temp space.
	PageTime func(fresh budget.Region) time.Duration
	// NewTeam, if set, makes the workers in place of ram.NewTeam.
	NewTeam func(size int) *ram.Team
	// Seed decides where the default engines sample. If it cannot be guessed,
	// no input can be built to mislead them.
	Seed uint64
}

// Stdio is the name of the standard input.
const Stdio = "-"

// A Spec describes one sort, merge or check.
type Spec struct {
	Resources
	Data   Data
	Inputs []string
	// Output is nil for the standard output.
	Output *string
	// AnyLineLength makes a line of over M/16 bytes no error: the run carries on
	// with as much more memory as it needs. Data must be Verbatim.
	AnyLineLength bool
}

// A Task is a job that a Spec can describe.
type Task int

// The jobs of Sort, MergeSorted and Check.
const (
	Sorting Task = iota
	Merging
	Checking
)

// Do carries out the task.
func (t Task) Do(spec Spec, sys System) (stats.Report, error) {
	switch t {
	case Merging:
		return MergeSorted(spec, sys)
	case Checking:
		return Check(spec, sys)
	}
	return Sort(spec, sys)
}

// Paths returns the inputs that have these names.
func Paths(names []string, stdin *os.File) []blockfile.Path {
	paths := make([]blockfile.Path, len(names))
	for i, name := range names {
		paths[i].Name = name
		if name == Stdio {
			paths[i].File = stdin
		}
	}
	return paths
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

// Package cluster runs one sort as Slurm job arrays over a shared filesystem.
// Splitting needs no merge at the end: one array partitions slices of the
// input, and a second sorts each range of keys and writes it at its offset in
// the output. Slurm does all scheduling, placement and requeueing.
//
// The processes talk only through the work directory. Every task is idempotent,
// and is done once its result file is there, which appears by a rename.
package cluster

import (
	"fmt"

	"golang.org/x/sys/unix"

	"emsort/internal/blockfile"
	"emsort/internal/codec"
	"emsort/internal/job"
	"emsort/internal/publish"
	"emsort/internal/stats"
)

// formatVersion covers every file of a work directory; docs/cluster.md describes
// them. A release that changes one must still read the earlier versions.
const formatVersion = 1

// A Request is what decides the work files and the result. A sort resumes only
// for an equal one.
type Request struct {
	Input   string       `json:"input"`
	Output  string       `json:"output"`
	Format  codec.Format `json:"format"`
	Reverse bool         `json:"reverse"`
	Unique  bool         `json:"unique"`
	Workers int          `json:"workers"`
}

// A manifest is the plan that all tasks follow.
type manifest struct {
	Version int `json:"version"`
	// ID tells this sort's jobs and results from those of any other.
	ID       string   `json:"id"`
	Request  Request  `json:"request"`
	Identity identity `json:"input_identity"`
	// Slices has the offsets in the input at which the slices start, and its end.
	Slices []int64 `json:"slices"`
	// Splitters has a key for each boundary between workers, as the engines see
	// it. A heavy key stands at several.
	Splitters []uint64 `json:"splitters"`
	Staged    string   `json:"staged_output"`
	// Cluster is where the last attempt's jobs went, if not to the default.
	Cluster string `json:"cluster,omitempty"`
	// Resources may change between attempts.
	Resources resources `json:"resources"`
}

// resources is job.Resources, with names that stay.
type resources struct {
	Algo         job.Algo             `json:"algo"`
	Textbook     bool                 `json:"textbook"`
	Memory       int64                `json:"memory_bytes"`
	Block        int64                `json:"block_bytes"`
	TempDirs     []string             `json:"temp_dirs"`
	Direct       blockfile.DirectMode `json:"direct"`
	Workers      int                  `json:"threads"`
	CompressTemp bool                 `json:"compress_temp,omitempty"`
}

// An identity changes when a file does.
type identity struct {
	Size     int64 `json:"size"`
	Modified int64 `json:"mtime_ns"`
	Changed  int64 `json:"ctime_ns"`
}

func identify(name string) (identity, error) {
	var st unix.Stat_t
	if err := unix.Stat(name, &st); err != nil {
		return identity{}, fmt.Errorf("%s: cannot read: %w", name, err)
	}
	return identity{st.Size, st.Mtim.Nano(), st.Ctim.Nano()}, nil
}

func (m *manifest) output() publish.Shared {
	return publish.Shared{Name: m.Request.Output, Staged: m.Staged}
}

func (m *manifest) options() codec.Options {
	r := m.Request
	return codec.Options{Format: r.Format, OutputFormat: r.Format, KeyType: codec.U64, Reverse: r.Reverse, Unique: r.Unique}
}

// A Stage is one job array.
type Stage string

const (
	stagePartition Stage = "partition"
	stageSort      Stage = "sort"
	// stagePlace copies the sorted ranges to the output. Only -u needs it, as
	// then their sizes are not known before they are sorted.
	stagePlace Stage = "place"
)

var allStages = []Stage{stagePartition, stageSort, stagePlace}

func (m *manifest) stages() []Stage {
	if m.Request.Unique {
		return allStages
	}
	return allStages[:2]
}

// A result is what a task leaves when it is done.
type result struct {
	ID string `json:"id"`
	// Subsets and Loads describe the data file of a partition task.
	Subsets []tally `json:"subsets,omitempty"`
	Loads   int64   `json:"loads,omitempty"`
	// Bytes is the size of the data file, or of the task's part of the output.
	Bytes int64 `json:"bytes"`
	// Edges are the ends of that part, in pages that it shares with others.
	Edges []publish.Piece `json:"edges,omitempty"`
	Stats stats.Report    `json:"stats"`
}

// A tally sums up some keys.
type tally struct {
	Count int64 `json:"count"`
	// Bytes is what they take in the output, and Sum a hash that ignores order.
	Bytes int64  `json:"bytes"`
	Sum   uint64 `json:"sum"`
}

func (t tally) plus(u tally) tally { return tally{t.Count + u.Count, t.Bytes + u.Bytes, t.Sum + u.Sum} }

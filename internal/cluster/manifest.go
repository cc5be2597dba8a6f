// Package cluster runs one sort as Slurm job arrays over a shared filesystem.
// Splitting needs no merge at the end: one array partitions slices of the
// input, and a second sorts each range of elements and writes it at its offset
// in the output. Slurm does all scheduling, placement and requeueing.
//
// Each task is a job.Run, so formats, engines and -u are a local sort's, and so
// is the output. The data crosses the shared filesystem four times, or six if
// the sizes of the output's parts cannot be known beforehand.
//
// The processes talk only through the work directory. Every task is idempotent,
// and is done once its result file is there, which appears by a rename.
package cluster

import (
	"fmt"
	"slices"

	"golang.org/x/sys/unix"

	"emsort/internal/blockfile"
	"emsort/internal/codec"
	"emsort/internal/codec/compress"
	"emsort/internal/job"
	"emsort/internal/job/output"
	"emsort/internal/key/datetime"
	"emsort/internal/key/sortkey"
	"emsort/internal/stats"
	"emsort/internal/storage/publish"
)

// formatVersion covers every file of a work directory; docs/cluster.md describes
// them. A release that changes one must still read the earlier versions.
const formatVersion = 3

// A Request is what decides the work files and the result. A sort resumes only
// for an equal one.
type Request struct {
	Inputs []string     `json:"inputs"`
	Output string       `json:"output"`
	Format codec.Format `json:"format"`
	// Flags are the other arguments that say what the data is and how it is
	// ordered. Only a DataFunc knows what they mean.
	Flags   []string `json:"flags"`
	Workers int      `json:"workers"`
}

// Premises are what the order depends on beside a Request. They are found once, and
// are the same for all tasks.
type Premises struct {
	// Seed is for -R. A sort that resumes keeps the one it began with.
	Seed sortkey.Seed `json:"seed"`
	// Dates has, for each key that is a time, whether the day or the month comes first.
	Dates []datetime.Findings `json:"dates,omitempty"`
	// List is the absolute path of --list, and ListDigest stands for its names.
	List       string `json:"list,omitempty"`
	ListDigest string `json:"list_digest,omitempty"`
}

// A DataFunc returns what a Request and its Premises describe, for a run with these
// resources.
type DataFunc func(Request, Premises, job.Resources, job.System) (job.Data, error)

// A manifest is the plan that all tasks follow.
type manifest struct {
	Version int `json:"version"`
	// ID tells this sort's jobs and results from those of any other.
	ID      string  `json:"id"`
	Request Request `json:"request"`
	Premises
	Identities []identity `json:"input_identities"`
	// Layout is that of the inputs that are cut into spans.
	Layout layout `json:"layout"`
	// Slices has what each partition task reads. Together they are the inputs, in order.
	Slices [][]span `json:"slices"`
	// Reviewed is set if the results of stagePartition must be reviewed before any is
	// used: the cuts are guesses, values bear on each other, or the output is Framed.
	Reviewed bool `json:"reviewed,omitempty"`
	// Framed is set if the format can have comments or footers. Frame is then nil
	// until the review is done.
	Framed bool   `json:"framed,omitempty"`
	Frame  *frame `json:"frame,omitempty"`
	// Split is nil until the inputs have been sampled.
	Split *split `json:"split"`
	// Placed is set if the output needs stagePlace.
	Placed bool   `json:"placed"`
	Staged string `json:"staged_output"`
	// Cluster is where the last attempt's jobs went, if not to the default.
	Cluster string `json:"cluster,omitempty"`
	// Resources may change between attempts.
	Resources job.Resources `json:"resources"`

	// dir is where it is kept.
	dir workDir
}

// A span is a range of the elements of an input.
type span struct {
	Input  int   `json:"input"`
	Offset int64 `json:"offset"`
	Length int64 `json:"length"`
	// Whole is set for an input that can only be read from its start.
	Whole bool `json:"whole,omitempty"`
}

func (m *manifest) path(s span) blockfile.Path {
	p := blockfile.Path{Name: m.Request.Inputs[s.Input]}
	if !s.Whole {
		p.Ranges = []blockfile.Range{{Offset: s.Offset, Length: s.Length}}
	}
	return p
}

// A split says where one worker's range ends and the next one's starts.
type split struct {
	// Splitters are ascending elements, as the engines see them.
	Splitters [][]byte `json:"splitters"`
	// At has, for each boundary between workers, the splitter among whose ties it
	// lies. A heavy one stands at several. With no splitters, the first worker has all.
	At []int `json:"at"`
}

// layout is what tells one codec.Layout from another, with names that stay.
type layout struct {
	Format  codec.Format  `json:"format"`
	KeyType codec.KeyType `json:"key_type"`
	Endian  codec.Endian  `json:"endian"`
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
		return identity{}, blockfile.Failure(name, "cannot read", err)
	}
	if st.Mode&unix.S_IFMT != unix.S_IFREG {
		return identity{}, fmt.Errorf("%s: cluster needs a regular file that all nodes can read", name)
	}
	return identity{st.Size, st.Mtim.Nano(), st.Ctim.Nano()}, nil
}

func (m *manifest) checkInput(i int) error {
	id, err := identify(m.Request.Inputs[i])
	if err == nil && id != m.Identities[i] {
		err = fmt.Errorf("%s: it has changed since the sort began; run the command again", m.Request.Inputs[i])
	}
	return err
}

// inputBytes returns the size of the input files.
func (m *manifest) inputBytes() (total int64) {
	for _, id := range m.Identities {
		total += id.Size
	}
	return total
}

// isSound reports whether m's numbers can be used as indices.
func (m *manifest) isSound() bool {
	r := m.Request
	if r.Workers < 1 || len(r.Inputs) == 0 || len(m.Identities) != len(r.Inputs) || len(m.Slices) != r.Workers {
		return false
	}
	if slices.ContainsFunc(slices.Concat(m.Slices...), func(s span) bool { return s.Input < 0 || s.Input >= len(r.Inputs) }) {
		return false
	}
	if m.Split == nil || len(m.Split.Splitters) == 0 {
		return true
	}
	at := m.Split.At
	return len(at) > 0 && len(at) == r.Workers-1 && slices.IsSorted(at) && at[0] >= 0 && at[len(at)-1] < len(m.Split.Splitters)
}

// isReadyFor reports whether m has all that a stage needs.
func (m *manifest) isReadyFor(s Stage) bool {
	return s == stageSample || m.Split != nil && (s == stagePartition || !m.Framed || m.Frame != nil)
}

func (m *manifest) output() publish.Shared {
	return publish.Shared{Name: m.Request.Output, Staged: m.Staged}
}

// encodedTo returns an output that is compressed as the sort's is.
func (m *manifest) encodedTo(file *publish.Output, bare bool) *output.Output {
	compression, _ := compress.ForOutput(m.Request.Output) // the planner has seen it succeed
	return &output.Output{File: file, Compression: compression, Bare: bare}
}

// A Stage is one job array.
type Stage string

const (
	// stageSample reads the inputs that cannot be sampled in any other way.
	stageSample    Stage = "sample"
	stagePartition Stage = "partition"
	stageSort      Stage = "sort"
	// stagePlace copies the sorted ranges to the output. -u, --count, --limit
	// and compression need it, as then their sizes are not known before they are sorted.
	stagePlace Stage = "place"
)

// stages returns those that come after the Split is known.
func (m *manifest) stages() []Stage {
	if m.Placed {
		return []Stage{stagePartition, stageSort, stagePlace}
	}
	return []Stage{stagePartition, stageSort}
}

// lastStage returns the one that writes the output.
func (m *manifest) lastStage() Stage { return m.stages()[len(m.stages())-1] }

// A result is what a task leaves when it is done.
type result struct {
	ID string `json:"id"`
	// Bytes is the size of the data file, or of the task's part of the output.
	Bytes int64 `json:"bytes"`
	// Stride is the bytes of elements that each one in a sample stands for.
	Stride float64 `json:"stride,omitempty"`
	// Subsets, Segments and Loads describe the data file of a partition task.
	Subsets  []tally   `json:"subsets,omitempty"`
	Segments []segment `json:"segments,omitempty"`
	Loads    int64     `json:"loads,omitempty"`
	// Comments has those of each of its spans.
	Comments []excerpt `json:"comments,omitempty"`
	Footers  excerpt   `json:"footers,omitzero"`
	// Dropped counts the elements that it has found to be past the limit.
	Dropped int64 `json:"dropped,omitempty"`
	// These are for the review: what the task has read, learnt and failed on. OpenEnd
	// says that its slice ends within quotes.
	Slice   []span   `json:"slice,omitempty"`
	Lessons []lesson `json:"lessons,omitempty"`
	Failure string   `json:"failure,omitempty"`
	OpenEnd bool     `json:"open_end,omitempty"`
	// Share is what a sort task was given. Under a limit, Written counts its results.
	Share   *tally `json:"share,omitempty"`
	Written int64  `json:"written,omitempty"`
	// Edges are what the task has left for the commit to write to the output.
	Edges []publish.Piece `json:"edges,omitempty"`
	Notes []string        `json:"notes,omitempty"`
	Stats stats.Report    `json:"stats"`
}

// A tally sums up some elements.
type tally struct {
	Count int64 `json:"count"`
	// Held is what they take in a data file, and Bytes in the output.
	Held  int64 `json:"held"`
	Bytes int64 `json:"bytes"`
	// Sum adds up the checksums of the runs that they are stored in.
	Sum uint64 `json:"sum"`
}

func (t tally) plus(u tally) tally {
	return tally{t.Count + u.Count, t.Held + u.Held, t.Bytes + u.Bytes, t.Sum + u.Sum}
}

func (t tally) minus(u tally) tally {
	return tally{t.Count - u.Count, t.Held - u.Held, t.Bytes - u.Bytes, t.Sum - u.Sum}
}

// A segment is a run of one task's stored ties of a splitter. A subset's segments
// follow each other, and a boundary between workers can fall between any two.
type segment struct {
	Subset int `json:"subset"`
	tally
}

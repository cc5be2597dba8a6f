package job

import (
	"cmp"
	"os"
	"slices"

	"golang.org/x/sys/unix"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/format"
	"emsort/internal/mergesort"
	"emsort/internal/ram"
	"emsort/internal/stats"
)

const (
	// minSlot is the least memory for an open input of a merge.
	minSlot = 32 << 10
	// maxOpen bounds the threads and decoders of the open inputs.
	maxOpen = 64
	// spareDescriptors are left for the commit, and for the Go runtime.
	spareDescriptors = 4
)

// MergeSorted merges inputs that are each sorted.
func MergeSorted(spec Spec, sys System) (stats.Report, error) {
	spec.Data.Presorted = true
	return run(spec, sys, func(s *Session, _ inputSizes) error {
		s.ran = Merge
		out, err := s.createOutput(spec.Output)
		if err != nil {
			return err
		}
		defer out.file.Close()
		inputs := s.newMergeInputs(spec.Inputs)
		defer func() { _ = inputs.Close() }() // only after a failure
		// The first inputs tell the format of the output.
		if _, err := inputs.Open(0, min(inputs.width, len(inputs.names))); err != nil {
			return err
		}
		if err := out.check(spec.Output); err != nil {
			return err
		}
		return out.write(false, func(sink ram.Sink) error {
			return s.explain(mergesort.MergeInputs(s.Env(), inputs, s.Counted(sink)))
		})
	})
}

// mergeInputs implements mergesort.Inputs.
type mergeInputs struct {
	*Session
	names   []string
	width   int
	mem     budget.Region
	readers []*format.Reader
}

func (s *Session) newMergeInputs(names []string) *mergeInputs {
	// The standard input can be read only once.
	if first := slices.Index(names, Stdio); first >= 0 {
		later := slices.DeleteFunc(slices.Clone(names[first+1:]), func(name string) bool { return name == Stdio })
		names = slices.Concat(names[:first+1], later)
	}
	l, heap := s.layout, heapByName(names)
	m := &mergeInputs{Session: s, names: names}
	room := max(l.memory/8, 16*minSlot)
	m.width = min(len(names), maxOpen, room/minSlot, max(l.memory/3, 2*freeHeap)/heap, freeDescriptors()-len(s.TempDirs)-spareDescriptors)
	m.width = max(m.width, 2)
	s.Heap += m.width * heap
	m.mem = s.Take(min(room, m.width*2*l.ring))
	m.width = min(m.width, mergesort.MostInputs(s.Env().Shape))
	return m
}

// freeDescriptors returns how many more files the process may open.
func freeDescriptors() int {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_NOFILE, &limit) != nil {
		return 0
	}
	open, _ := os.ReadDir("/dev/fd")
	return int(min(limit.Cur, 1<<20)) - max(len(open), 8)
}

func (m *mergeInputs) Len() int   { return len(m.names) }
func (m *mergeInputs) Width() int { return m.width }

// Open opens all before it reads any: one process may be writing to several
// FIFOs, and be waiting to open the last.
func (m *mergeInputs) Open(from, to int) (sources []ram.Source, err error) {
	if m.readers == nil { // the first are open already
		slot, mem := budget.AlignDown(len(m.mem)/m.width), m.mem
		stage := budget.AlignDown(slot / 4)
		var inputs []*blockfile.Input
		for _, name := range m.names[from:to] {
			in, openErr := m.Disk.OpenInput(m.path(name), mem.Take(slot-stage))
			if err = openErr; err != nil {
				break
			}
			inputs = append(inputs, in)
		}
		for _, in := range inputs {
			if err != nil {
				_ = in.Close()
				continue
			}
			var r *format.Reader
			if r, err = m.Codec.NewReader(in, mem.Take(stage)); err == nil {
				m.readers = append(m.readers, r)
			}
		}
	}
	for _, r := range m.readers {
		sources = append(sources, r)
	}
	return sources, err
}

func (m *mergeInputs) Close() (err error) {
	for _, r := range m.readers {
		err = cmp.Or(err, r.Close())
	}
	m.readers = nil
	return err
}

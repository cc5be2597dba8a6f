package job

import (
	"cmp"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/compress"
	"emsort/internal/codec/stream"
	"emsort/internal/inherit"
	"emsort/internal/kernel/ram"
	"emsort/internal/mergesort"
	"emsort/internal/stats"
)

const (
	// minSlot is the least memory for an open input of a merge.
	minSlot = 32 << 10
	// maxOpen bounds the threads and decoders of the open inputs.
	maxOpen = 64
)

// MergeSorted merges inputs that are each sorted.
func MergeSorted(spec Spec, sys System) (stats.Report, error) {
	spec.Data.AnyLength, spec.merging = spec.AnyLineLength, true
	return withRun(spec, sys, func(r *Run, list []input) error {
		r.ran, r.merging = Merge, true
		out, err := r.createOutput(spec.Output)
		if err != nil {
			return err
		}
		defer out.File.Close()
		inputs := r.newMergeInputs(list)
		defer inputs.abandon()
		// The first inputs tell the format of the output.
		if err := inputs.start(r.writeRoom(out.Compression)); err != nil {
			return err
		}
		if err := r.checkFormat(out, spec.Output); err != nil {
			return err
		}
		return r.Write(out, func(w codec.Writer) error {
			return r.Reduce(func(sink ram.Sink) error { return mergesort.MergeInputs(r.Env(), inputs, sink) }, w)
		})
	})
}

// mergeInputs implements mergesort.Inputs.
type mergeInputs struct {
	run   *Run
	list  []input
	width int
	// mem is cut into slots, of which input i has the one at i modulo their number.
	mem   budget.Region
	slots int
	// waiting holds the inputs that are open but have no reader yet, and opened
	// counts all that have been open.
	waiting []*stream.Stream
	opened  int
	readers []codec.Reader
	// room is the heap of each decoder.
	room int
}

func (r *Run) newMergeInputs(list []input) *mergeInputs {
	m := &mergeInputs{run: r, list: list}
	slots := max(int(r.plan.Memory)/8, 16*minSlot)
	descriptors := max(inherit.Available(maxOpen+len(r.plan.TempDirs))-len(r.plan.TempDirs), 1)
	m.width = min(len(list), maxOpen, slots/minSlot, descriptors)
	m.mem = r.Take(min(slots, m.width*2*r.plan.Ring))
	// The kind is not known yet, and of its elements only their longest counts.
	m.width = min(m.width, max(mergesort.MostInputs(r.envFor(ram.NewKeys(r.team)).Shape), 2))
	m.slots = m.width
	return m
}

// start opens the first inputs, which settles the width.
func (m *mergeInputs) start(encoderRoom int) error {
	if err := m.openUpTo(m.width); err != nil {
		return err
	}
	m.planDecoders(encoderRoom)
	_, err := m.Open(0, m.width)
	return err
}

// planDecoders shares out the room for decoders, and narrows the merge until
// each has what it needs. With one input open at a time, each goes to temp space.
func (m *mergeInputs) planDecoders(encoderRoom int) {
	r := m.run
	r.mem.heap = encoderRoom
	need, decoders := 0, 0
	for i, in := range m.list {
		n, known := 0, true
		if i < len(m.waiting) {
			n = r.needOf(m.waiting[i])
		} else {
			n, known = r.foresee(in)
		}
		if n > 0 || !known {
			need, decoders = max(need, n), decoders+1
		}
	}
	if decoders == 0 {
		return
	}
	all := r.mostReadRoom(encoderRoom)
	if need > 0 && decoders > all/need {
		m.width = max(min(m.width, all/need), 1)
	}
	decoders = min(decoders, m.width)
	m.room = min(all/decoders, compress.ReadRoom(r.plan.Memory, need))
	r.mem.heap += decoders * m.room
}

func (m *mergeInputs) Len() int   { return len(m.list) }
func (m *mergeInputs) Width() int { return m.width }

func (m *mergeInputs) AreFiles() bool { return totalSize(m.list) >= 0 }

func (m *mergeInputs) Open(from, to int) (sources []ram.Source, err error) {
	err = m.openUpTo(to)
	for i := from + len(m.readers); i < to && err == nil; i++ { // the first have theirs already
		err = m.addReader(i)
	}
	for _, reader := range m.readers {
		sources = append(sources, reader.Unaligned())
	}
	return sources, err
}

// buffers returns an input's read-ahead, and its room to decompress and to transcode in.
func (m *mergeInputs) buffers(i int) (ring, decoded, transcoded budget.Region) {
	size := budget.AlignDown(len(m.mem) / m.slots)
	slot, stage := m.mem[i%m.slots*size:], budget.AlignDown(size/8)
	return slot.Take(size - 2*stage), slot.Take(stage), slot.Take(stage)
}

// openUpTo opens all before any is read: one process may be writing to several
// FIFOs, and be waiting to open the last.
func (m *mergeInputs) openUpTo(end int) error {
	for ; m.opened < end; m.opened++ {
		ring, _, _ := m.buffers(m.opened)
		file, err := m.run.disk.OpenInput(m.list[m.opened].path, ring)
		if err != nil {
			return err
		}
		m.waiting = append(m.waiting, stream.New(file))
	}
	return nil
}

// addReader is for the first input that is waiting.
func (m *mergeInputs) addReader(i int) error {
	_, decoded, transcoded := m.buffers(i)
	s := m.waiting[0]
	m.waiting = m.waiting[1:]
	s, err := m.run.decompress(s, decoded, func(int) int { return m.room })
	if err != nil {
		return err
	}
	reader, err := m.run.codec.Open(s, transcoded)
	if err != nil {
		return err
	}
	m.readers = append(m.readers, reader)
	return nil
}

func (m *mergeInputs) Close() (err error) {
	for _, reader := range m.readers {
		err = cmp.Or(err, reader.Close())
	}
	m.readers = nil
	return err
}

// abandon closes what a failure has left open.
func (m *mergeInputs) abandon() {
	_ = m.Close()
	for _, s := range m.waiting {
		_ = s.Close()
	}
}

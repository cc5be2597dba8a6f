package job

import (
	"cmp"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/stream"
	"emsort/internal/compress"
	"emsort/internal/inherit"
	"emsort/internal/mergesort"
	"emsort/internal/ram"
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
	spec.Data.AnyLength = spec.AnyLineLength
	return withRun(spec, sys, func(r *Run, list []input) error {
		r.ran = Merge
		out, err := r.createOutput(spec.Output)
		if err != nil {
			return err
		}
		defer out.File.Close()
		inputs := r.newMergeInputs(list, r.writeRoom(out.Compression))
		defer func() { _ = inputs.Close() }() // only after a failure
		// The first inputs tell the format of the output.
		if _, err := inputs.Open(0, inputs.width); err != nil {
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
	run     *Run
	list    []input
	width   int
	mem     budget.Region
	readers []codec.Reader
	// room is the heap of each decoder, and encoderRoom that of the output.
	room, encoderRoom int
}

func (r *Run) newMergeInputs(list []input, encoderRoom int) *mergeInputs {
	m := &mergeInputs{run: r, list: list, encoderRoom: encoderRoom}
	slots := max(int(r.plan.Memory)/8, 16*minSlot)
	descriptors := max(inherit.Available(maxOpen+len(r.plan.TempDirs))-len(r.plan.TempDirs), 1)
	m.width = min(len(list), maxOpen, slots/minSlot, descriptors)
	m.mem = r.Take(min(slots, m.width*2*r.plan.Ring))
	// The kind is not known yet, and of its elements only their longest counts.
	m.width = min(m.width, max(mergesort.MostInputs(r.envFor(ram.NewKeys(r.team)).Shape), 2))
	m.planDecoders()
	return m
}

// planDecoders shares out the room for decoders, and narrows the merge until
// each has what it needs. With one input open at a time, each goes to temp space.
func (m *mergeInputs) planDecoders() {
	r := m.run
	r.mem.heap = m.encoderRoom
	need, compressed, pipes := 0, 0, 0
	for _, in := range m.list {
		switch n, known := r.foresee(in); {
		case !known:
			pipes++
		case n > 0:
			need, compressed = max(need, n), compressed+1
		}
	}
	if compressed+pipes == 0 {
		return
	}
	all := max(compress.MostRoom(r.plan.Memory)-m.encoderRoom, need)
	if need > 0 && compressed+pipes > all/need {
		m.width = min(m.width, all/need)
	}
	decoders := min(compressed+pipes, m.width)
	m.room = min(all/decoders, compress.ReadRoom(r.plan.Memory, need), compress.MostRoom(r.plan.Memory))
	if m.width < len(m.list) {
		r.mem.heap += decoders * m.room // some are opened after the engine has its share
	}
}

// decoderRoom is a roomFunc.
func (m *mergeInputs) decoderRoom(int) int {
	if m.width == len(m.list) {
		m.run.mem.heap += m.room
	}
	return m.room
}

func (m *mergeInputs) Len() int   { return len(m.list) }
func (m *mergeInputs) Width() int { return m.width }

func (m *mergeInputs) Open(from, to int) (sources []ram.Source, err error) {
	if m.readers == nil { // the first are open already
		err = m.open(m.list[from:to])
	}
	for _, reader := range m.readers {
		sources = append(sources, reader.Unaligned())
	}
	return sources, err
}

// open opens all before it reads any: one process may be writing to several
// FIFOs, and be waiting to open the last.
func (m *mergeInputs) open(list []input) (err error) {
	r, mem := m.run, m.mem
	slot := budget.AlignDown(len(mem) / m.width)
	stage := budget.AlignDown(slot / 8) // one to decompress in, and one to transcode
	var files []*blockfile.Input
	for _, in := range list {
		var file *blockfile.Input
		if file, err = r.disk.OpenInput(in.path, mem.Take(slot-2*stage)); err != nil {
			break
		}
		files = append(files, file)
	}
	for _, file := range files {
		if err == nil {
			err = m.addReader(file, mem.Take(stage), mem.Take(stage))
		} else {
			_ = file.Close()
		}
	}
	return err
}

func (m *mergeInputs) addReader(file *blockfile.Input, decoded, transcoded budget.Region) error {
	s, err := m.run.decompress(stream.New(file), decoded, m.decoderRoom)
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

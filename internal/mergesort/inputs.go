package mergesort

import (
	"cmp"
	"errors"

	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// Inputs are sequences that are sorted already, and costly to have open.
type Inputs interface {
	// Len returns their number, and Width how many may be open at once.
	Len() int
	Width() int
	// Open opens the inputs from up to to, which stay open until Close. A read
	// of one may stop within an element, and must then take a dst of any size.
	Open(from, to int) ([]ram.Source, error)
	Close() error
	// AreFiles reports whether a read never waits for another process.
	AreFiles() bool
}

// MostInputs returns the largest Width that MergeInputs has windows for.
func MostInputs(s engine.Shape) int { return windowsShare.Of(s.Memory)/ram.Grain - 1 }

// MergeInputs merges any number of inputs to out. If they cannot all be open at
// once, neighbours are merged into runs first.
//
// The open inputs have equal parts of the memory. If an element is longer than
// its part, what is left of each input is copied to a run, and the runs are
// merged as many at a time as their elements allow. An element that is longer
// than the kind's Longest is no error, but takes memory from the heap.
func MergeInputs(e *engine.Env, in Inputs, out ram.Sink) error {
	e.Stats.Enter(phaseMerge)
	if in.Len() <= in.Width() {
		return mergeOpen(e, in, 0, in.Len(), out)
	}
	s := newInputSorter(e)
	inner, behind := e.Without(e.Depth(e.Memory))
	for from := 0; from < in.Len(); from += in.Width() {
		to := min(from+in.Width(), in.Len())
		if err := s.addRun(e.Store.NewPool(behind), 1, func(w ram.Sink) error { return mergeOpen(inner, in, from, to, w) }); err != nil {
			return err
		}
	}
	return s.finish(out)
}

// newInputSorter returns a sorter for runs that are made of Inputs.
func newInputSorter(e *engine.Env) *sorter { return &sorter{Env: e, mayFall: true} }

// mergeOpen merges a range of the inputs to out.
func mergeOpen(e *engine.Env, in Inputs, from, to int, out ram.Sink) error {
	rests := newInputSorter(e)
	sources, err := in.Open(from, to)
	if err == nil {
		err = rests.mergeSources(sources, in.AreFiles(), out)
	}
	if err := cmp.Or(err, in.Close()); err != nil || len(rests.runs) == 0 {
		return err
	}
	return rests.finish(out)
}

// mergeSources merges to out until it meets an element that is too long for its
// window. Then it adds what is left of each source as a run.
func (s *sorter) mergeSources(sources []ram.Source, areFiles bool, out ram.Sink) error {
	s.Stats.CountLevel(1, len(sources))
	mem := s.Mem
	pool := s.Store.NewPool(mem.Take(min(s.Depth(len(mem)), 2*s.Block)))
	buf := ram.Batch(mem.Take(max(s.Kind.Longest(), min(resultShare.Of(len(mem)), 2*max(roundBytes*s.Workers, wideStep*len(sources))))))
	m := &merger{Env: s.Env, prefetch: func() {}, mayFall: true, mayWait: !areFiles}
	for _, src := range sources {
		m.inputs = append(m.inputs, input{Source: ram.Whole(s.Kind, ram.SourceReader{Source: src}, nil), longest: ram.Grain})
	}
	k := max(len(sources), 1)
	part := max(m.spare(len(mem)), 0) / k
	step := min(part, len(buf)/2/k, m.fullStep())
	if step <= part/leanShare {
		m.shareEqually(step)
		m.reserveRooms(m.makeRooms(mem))
	} else {
		m.shareEqually(part)
		m.makeRooms(mem)
		m.shareEqually(step)
	}
	merge := m.byRounds
	if s.Textbook || step < shortestStep {
		merge = m.byQueue
	}
	if err := merge(buf, out); !errors.Is(err, errNoRoom) {
		return err
	}
	for i := range m.inputs {
		if err := s.addRun(pool, 1, func(w ram.Sink) error { return copyRest(&m.inputs[i], buf, w) }); err != nil {
			return err
		}
	}
	return nil
}

// leanShare is the most of its part of the memory that an input may take to start in
// a small room. Those lie side by side, so that a merge touches few pages.
const leanShare = 8

// reserveRooms gives each input an equal part of mem, for when its room is too small.
func (m *merger) reserveRooms(mem ram.Batch) {
	for i := range m.inputs {
		size := len(mem) / len(m.inputs) &^ (roomAlign - 1)
		m.inputs[i].reserve = mem[i*size:][:size:size]
	}
}

// copyRest writes all of an input that is not merged to w, through buf or, for an
// element that is longer, through the heap.
func copyRest(in *input, buf ram.Batch, w ram.Sink) error {
	in.room, in.reserve = buf, nil
	for {
		if err := w.Write(in.window); err != nil || in.ended {
			return err
		}
		in.window = nil
		if err := in.refill(); errors.Is(err, errNoRoom) {
			in.room = make(ram.Batch, 2*len(in.room))
		} else if err != nil {
			return err
		}
	}
}

// Package mergesort is external merge-sort: it sorts memory loads into runs,
// and merges Θ(M/B) of them at a time until one is left.
//
// The textbook parameters merge through a priority queue, a whole phase at a
// time. The default ones merge on all workers, merge no more than is needed for
// one last merge to take the rest, and keep the last run in memory.
//
// A merge takes only neighbours, so ties keep their input order, and as many as
// their longest elements leave room for. It takes O((N/B)·log_{M/B}(N/B)) I/Os
// and about N of temp space.
package mergesort

import (
	"cmp"

	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

const (
	phaseRuns  = "form runs"
	phaseMerge = "merge"
	// maxRuns bounds the list of runs: at this length, merging starts early.
	maxRuns = 4 * engine.MaxFanOut
)

// A run is a sorted stream, which has been through depth phases.
type run struct {
	*temp.Stream
	depth int
}

type sorter struct {
	*engine.Env
	// runs are in input order, and none is deeper than one before it.
	runs []run
	// last is a run that stayed in memory, at the end of it.
	last ram.Batch
	// mayFall is set if the runs can be out of order.
	mayFall bool
}

// Sort is an engine.Sorter.
func Sort(e *engine.Env, in engine.Input, out ram.Sink) error {
	return (&sorter{Env: e}).sort(in, maxRuns, out)
}

// sort merges early whenever there are so many runs.
func (s *sorter) sort(in engine.Input, most int, out ram.Sink) error {
	first, done, err := s.SortInMemory(in, out)
	if done || err != nil {
		return err
	}
	if first != nil {
		s.Stats.Enter(phaseRuns)
		err := s.EachLoad(first, func(area ram.Batch, n int) error {
			return s.addRun(first.Pool, 0, func(w ram.Sink) error { return s.SortLoad(area, n, w) })
		})
		if err != nil {
			return err
		}
	}
	for {
		eof, err := s.formRuns(in, most)
		if err != nil {
			return err
		}
		if eof {
			return s.finish(out)
		}
		if err := s.mergeEarly(); err != nil {
			return err
		}
	}
}

// writeRun returns what produce writes as a run. Its batches may be overwritten.
func (s *sorter) writeRun(pool *temp.Pool, depth int, produce func(ram.Sink) error) (run, error) {
	r := run{s.Store.NewStream(), depth}
	return r, cmp.Or(produce(pool.NewWriter(r.Stream).Wide()), pool.Sync())
}

// addRun is writeRun for the next run of the input.
func (s *sorter) addRun(pool *temp.Pool, depth int, produce func(ram.Sink) error) error {
	r, err := s.writeRun(pool, depth, produce)
	s.runs = append(s.runs, r)
	return err
}

// formRuns sorts loads into runs, until the input ends or there are so many.
func (s *sorter) formRuns(in engine.Input, most int) (eof bool, err error) {
	s.Stats.Enter(phaseRuns)
	mem := s.Mem
	pool := s.Store.NewPool(mem.Take(s.Depth(len(mem))))
	area, w := ram.Batch(mem), pool.NewWriter(nil)
	s.Touch(s.Mem[:s.Memory-len(area)+min(len(area), 2*runBytes(s.Shape, in.Size, len(s.runs)))])
	for !eof && len(s.runs) < most {
		var n int
		if n, eof, err = s.Load(in, area, runBytes(s.Shape, in.Size, len(s.runs))); err != nil {
			return false, err
		}
		switch {
		case n == 0:
		case eof && canKeep(s.Shape, ram.SizeOf(s.Kind, area[:n]), len(s.runs), s.need(s.runs)):
			err = s.keepRun(area, n)
		default:
			// The next load is read while this run is still being written.
			w.Stream = s.Store.NewStream()
			s.runs, err = append(s.runs, run{Stream: w.Stream}), cmp.Or(s.Kind.Sort(area, n, w.Wide()), w.Flush())
		}
		if err != nil {
			return false, err
		}
	}
	return eof, pool.Sync()
}

// keepRun sorts area[:n] into the end of area, as the last run.
func (s *sorter) keepRun(area ram.Batch, n int) error {
	start := len(area) - n
	s.last = area[start:start]
	return s.Kind.Sort(area[:start:start], n, ram.AppendTo(&s.last))
}

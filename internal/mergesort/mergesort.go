// Package mergesort is external merge-sort: it sorts memory loads into runs,
// and merges Θ(M/B) of them at a time until one is left.
//
// The textbook parameters merge through a priority queue, a whole pass at a
// time. The default ones merge on all workers, merge no more than is needed for
// one last merge to take the rest, and keep the last run in memory.
package mergesort

import (
	"cmp"
	"slices"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/ram"
	"emsort/internal/temp"
)

const (
	phaseRuns  = "form runs"
	phaseMerge = "merge"
	// maxRuns bounds the list of runs: at this length, merging starts early.
	maxRuns = 4 * engine.MaxFanOut
)

// A run is a sorted stream, which has been through depth merges.
type run struct {
	*temp.Stream
	depth int
}

type sorter struct {
	*engine.Env
	runs []run
	// last is a run that stayed in memory, at the end of it.
	last ram.Batch
	// inOrder has every merge go through the priority queue, and take runs
	// that are neighbours.
	inOrder bool
}

// Sort is an engine.Sorter.
func Sort(e *engine.Env, in engine.Input, out ram.Sink) error {
	head, done, err := e.SortInMemory(in, out)
	if done || err != nil {
		return err
	}
	s := &sorter{Env: e, inOrder: e.Textbook}
	e.Stats.Enter(phaseRuns)
	if head != nil {
		err = s.addRun(head.Pool, 0, func(w ram.Sink) error { return e.Kind.Sort(head.Area, head.N, w) })
	}
	for eof := false; !eof && err == nil; {
		if eof, err = s.formRuns(in); err == nil && !eof {
			err = s.reduce(maxRuns / 2)
		}
	}
	if err != nil {
		return err
	}
	return s.finish(out)
}

func (s *sorter) addRun(pool *temp.Pool, depth int, produce func(ram.Sink) error) error {
	r := run{s.Store.NewStream(), depth}
	s.runs = append(s.runs, r)
	return engine.Append(pool, r.Stream, produce)
}

// formRuns sorts loads into runs, until the input ends or there are maxRuns.
func (s *sorter) formRuns(in engine.Input) (eof bool, err error) {
	s.Stats.Enter(phaseRuns)
	mem := s.Mem
	pool := s.Store.NewPool(mem.Take(s.Depth(len(mem))))
	area := ram.Batch(mem)
	for !eof && len(s.runs) < maxRuns {
		var n int
		if n, eof, err = s.Load(in, area, runBytes(s.Shape, in.Size, len(s.runs))); err != nil {
			return false, err
		}
		if n == 0 {
			break
		}
		if eof && s.canKeep(area[:n], len(area)) {
			s.last = area[len(area)-n:][:0]
			err = s.Kind.Sort(area[:len(area)-n], n, ram.SinkFunc(func(b ram.Batch) error {
				s.last = append(s.last, b...)
				return nil
			}))
		} else {
			// The next load is read while this run is still being written.
			r := run{Stream: s.Store.NewStream()}
			w := pool.NewWriter(r.Stream)
			s.runs, err = append(s.runs, r), cmp.Or(s.Kind.Sort(area, n, w), w.Flush())
		}
		if err != nil {
			return false, err
		}
	}
	return eof, pool.Wait()
}

// canKeep reports whether the last load can be sorted within an area of so many bytes
// into its end, and stay there beside the final merge.
func (s *sorter) canKeep(load ram.Batch, area int) bool {
	left := s.Memory - budget.AlignUp(len(load))
	return !s.Textbook && s.Fits(ram.SizeOf(s.Kind, load), area-len(load)) && len(s.runs) < easyFanIn(s.Shape, left)
}

// finish merges all runs to out.
func (s *sorter) finish(out ram.Sink) error {
	mem := s.Mem[:budget.AlignDown(len(s.Mem)-len(s.last))]
	if err := s.reduce(fanIn(s.Shape, len(mem))); err != nil {
		return err
	}
	return s.mergeRuns(s.runs, mem, out)
}

// reduce merges runs until at most target are left.
func (s *sorter) reduce(target int) error {
	mem := s.Mem
	behind := mem.Take(s.Depth(len(mem)))
	width := fanIn(s.Shape, len(mem))
	merge := func(group []run) error {
		return s.addRun(s.Store.NewPool(behind), depthAfter(group), func(w ram.Sink) error { return s.mergeRuns(group, mem, w) })
	}
	for len(s.runs) > target && s.inOrder {
		pass := s.runs
		s.runs = nil
		for group := range slices.Chunk(pass, width) {
			if len(group) == 1 {
				s.runs = append(s.runs, group[0])
			} else if err := merge(group); err != nil {
				return err
			}
		}
	}
	for len(s.runs) > target {
		// As in a Huffman code: take the shortest runs, and at first only so
		// many that all later merges are full.
		slices.SortFunc(s.runs, func(a, b run) int { return cmp.Compare(a.Size.Bytes, b.Size.Bytes) })
		n := (len(s.runs)-target-1)%(width-1) + 2
		group := s.runs[:n]
		s.runs = s.runs[n:]
		if err := merge(group); err != nil {
			return err
		}
	}
	return nil
}

func depthAfter(runs []run) (depth int) {
	for _, r := range runs {
		depth = max(depth, r.depth)
	}
	return depth + 1
}

// mergeRuns consumes runs, and the run in memory if there is one.
func (s *sorter) mergeRuns(runs []run, mem budget.Region, out ram.Sink) error {
	s.Stats.Enter(phaseMerge)
	streams := make([]*temp.Stream, len(runs))
	for i, r := range runs {
		streams[i] = r.Stream
	}
	forecast := s.Store.NewForecast(mem.Take(readBytes(s.Shape, len(mem), len(runs))), streams)
	m := merger{Env: s.Env, prefetch: forecast.Prefetch}
	for _, r := range forecast.Readers {
		m.sources = append(m.sources, r)
	}
	if s.last != nil {
		m.sources = append(m.sources, &ram.BatchSource{Kind: s.Kind, Rest: s.last})
	}
	s.Stats.CountLevel(depthAfter(runs), len(m.sources))
	if s.inOrder {
		return m.byQueue(mem, out)
	}
	return m.byRounds(mem, out)
}

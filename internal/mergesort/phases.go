package mergesort

import (
	"slices"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// need returns the least memory for runs in one merge.
func (s *sorter) need(runs []run) (bytes int) {
	for _, r := range runs {
		bytes += perRun(s.Shape, r.Longest())
	}
	return bytes
}

// mergeable reports whether mem is enough to merge so many runs with that need.
// Two are always merged, as there is no other way on.
func (s *sorter) mergeable(runs, need, mem int) bool {
	return runs <= 2 || runs <= widest(s.Shape) && need <= runsRoom(s.Shape, mem)
}

// finish merges all runs to out, in phases that each take the shallowest runs.
func (s *sorter) finish(out ram.Sink) error {
	mem := s.Mem[:budget.AlignDown(len(s.Mem)-len(s.last))]
	for !s.mergeable(len(s.runs), s.need(s.runs), len(mem)) {
		from, to := s.runsAt(s.runs[len(s.runs)-1].depth)
		if err := s.mergePhase(from, to, len(mem)); err != nil {
			return err
		}
	}
	return s.mergeRuns(s.runs, mem, out)
}

// mergeEarly shortens the list of runs by doing now a part of the phase that the
// most runs are waiting for. So no element is merged more often than otherwise.
func (s *sorter) mergeEarly() error {
	var from, to int
	for depth := range s.runs[0].depth + 1 {
		if a, b := s.runsAt(depth); b-a > to-from {
			from, to = a, b
		}
	}
	// The runs after the last full merge wait for more.
	full := from + s.groupSize(s.runs[from:to])
	for next := full; next < to; next += s.groupSize(s.runs[next:to]) {
		full = next
	}
	return s.mergePhase(from, full, 0)
}

// runsAt returns the range of the runs that have a depth.
func (s *sorter) runsAt(depth int) (from, to int) {
	for from < len(s.runs) && s.runs[from].depth > depth {
		from++
	}
	for to = from; to < len(s.runs) && s.runs[to].depth == depth; {
		to++
	}
	return from, to
}

// groupSize returns how many of the first runs can be merged into a run.
func (s *sorter) groupSize(runs []run) (n int) {
	mem := s.Area()
	for need := 0; n < len(runs); n++ {
		need += s.need(runs[n : n+1])
		if !s.mergeable(n+1, need, mem) {
			break
		}
	}
	return n
}

// mergePhase merges the runs from up to to, which have one depth, in groups of
// neighbours. By default it stops as soon as one last merge in lastMem bytes can take
// all runs. That is 0 if more are to come.
func (s *sorter) mergePhase(from, to, lastMem int) error {
	enough := func(runs, need int) bool { return !s.Textbook && lastMem > 0 && s.mergeable(runs, need, lastMem) }
	need := s.need(s.runs)
	for i := from; i < to && !enough(len(s.runs), need); i++ {
		// Merging runs leaves the need of the neediest.
		n, most, neediest := 1, s.groupSize(s.runs[i:to]), s.need(s.runs[i:i+1])
		for ; n < most && !enough(len(s.runs)-n+1, need); n++ {
			next := s.need(s.runs[i+n : i+n+1])
			need, neediest = need-min(next, neediest), max(next, neediest)
		}
		merged, err := s.mergeGroup(s.runs[i : i+n])
		if err != nil {
			return err
		}
		s.runs, to = slices.Replace(s.runs, i, i+n, merged), to-n+1
	}
	return nil
}

// mergeGroup makes one run of several. One alone goes to the next phase as it is.
func (s *sorter) mergeGroup(group []run) (run, error) {
	if len(group) == 1 {
		return run{group[0].Stream, group[0].depth + 1}, nil
	}
	mem := s.Mem
	pool := s.Store.NewPool(mem.Take(s.Depth(len(mem))))
	return s.writeRun(pool, group[0].depth+1, func(w ram.Sink) error { return s.mergeRuns(group, mem, w) })
}

// mergeRuns consumes runs, and the run in memory if there is one.
func (s *sorter) mergeRuns(runs []run, mem budget.Region, out ram.Sink) error {
	s.Stats.Enter(phaseMerge)
	streams := make([]*temp.Stream, len(runs))
	size, depth := ram.SizeOf(s.Kind, s.last), 0
	for i, r := range runs {
		streams[i], size, depth = r.Stream, size.Plus(r.Size), max(depth, r.depth)
	}
	forecast := s.Store.NewForecast(mem.Take(readBytes(s.Shape, len(mem), len(runs), s.need(runs))), streams)
	m := merger{Env: s.Env, readers: s.Store.Team, prefetch: forecast.Prefetch, mayFall: s.mayFall}
	for i, r := range forecast.Readers {
		defer r.Stop()
		m.inputs = append(m.inputs, input{Source: r, bytes: runs[i].Size.Bytes, longest: runs[i].Longest()})
	}
	if s.last != nil {
		m.inputs = append(m.inputs, input{bytes: int64(len(s.last)), window: s.last, ended: true})
	}
	s.Stats.CountLevel(depth+1, len(m.inputs))
	if step := m.step(len(mem)); !s.Textbook && paysForRounds(step, size) {
		m.shareByLength(step, size.Bytes)
		return m.byRounds(m.makeRooms(mem), out)
	}
	m.shareEqually(min(max(m.spare(len(mem))-ram.Grain, 0)/(len(m.inputs)+1), queueWindow))
	return m.byQueue(m.makeRooms(mem), out)
}

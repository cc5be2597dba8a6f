package reduce

import (
	"slices"

	"emsort/internal/kernel/ram"
)

// A mergeTask is the parts of two runs that lie in one range of values.
type mergeTask struct {
	earlier, later run
	// merged starts empty, and earlier lies at the end of its capacity. It can
	// only reach the elements of earlier that it has taken.
	merged run
	ties   int
}

// mergeInto merges later into earlier, in place and on all workers. earlier must
// have the capacity for both, and later must lie outside that. If ties become
// one, the later only adds to the count of the earlier; it returns how many did.
//
// Kind.Merge cannot serve: it needs scratch of twice both runs, which the results
// do not leave, and it carries no counts.
func (v *values) mergeInto(earlier, later run) (merged run, ties int) {
	merged = run{earlier.elems[:0], earlier.counts[:0]}
	if len(earlier.elems) == 0 {
		merged.add(later)
		return merged, 0
	}
	tasks := v.cutTasks(earlier, later)
	elems, counts := earlier.elems[:len(earlier.elems)+len(later.elems)], earlier.counts[:len(earlier.counts)+len(later.counts)]
	for i := range slices.Backward(tasks) {
		t := &tasks[i]
		elems, t.merged.elems, t.earlier.elems = moveToEnd(elems, t.earlier.elems, len(t.later.elems))
		counts, t.merged.counts, t.earlier.counts = moveToEnd(counts, t.earlier.counts, len(t.later.counts))
	}
	v.team.Do(len(tasks), func(_, i int) { tasks[i] = v.merge(tasks[i]) })
	for _, t := range tasks {
		merged.add(t.merged)
		ties += t.ties
	}
	return merged, ties
}

// moveToEnd moves part to the end of area, with a gap before it. It returns the
// rest of area, an empty slice over the gap and the part, and the part.
func moveToEnd[S ~[]byte](area, part S, gap int) (rest, room, moved S) {
	end := len(area)
	start := end - len(part) - gap
	moved = area[start+gap : end : end]
	copy(moved, part)
	return area[:start], area[start:start:end], moved
}

// cutTasks cuts at elements of later, whose length decides the work.
func (v *values) cutTasks(earlier, later run) (tasks []mergeTask) {
	for _, share := range v.shares(later.elems)[1:] {
		bound := ram.Bound{Elem: v.First(share)}
		tasks = append(tasks, mergeTask{
			earlier: earlier.take(v.Kind, v.Rank(earlier.elems, bound)),
			later:   later.take(v.Kind, v.Rank(later.elems, bound)),
		})
	}
	return append(tasks, mergeTask{earlier: earlier, later: later})
}

// merge searches for the place of each later element, as those are usually fewer.
func (v *values) merge(t mergeTask) mergeTask {
	distinct := v.options.distinct()
	gap := len(t.earlier.elems) / max(v.Count(t.later.elems), 1)
	for len(t.later.elems) > 0 && len(t.earlier.elems) > 0 {
		next := t.later.take(v.Kind, len(v.First(t.later.elems)))
		before := v.seek(t.earlier.elems, ram.Bound{Elem: next.elems, After: !distinct}, gap)
		t.merged.add(t.earlier.take(v.Kind, before))
		if !distinct || len(t.earlier.elems) == 0 || !v.tie(v.First(t.earlier.elems), next.elems) {
			t.merged.add(next)
			continue
		}
		first := t.earlier.take(v.Kind, len(v.First(t.earlier.elems)))
		if v.options.Canonical != nil && next.elems.Keys()[0] < first.elems.Keys()[0] {
			first.elems = next.elems
		}
		t.merged.elems = appendMoved(t.merged.elems, first.elems)
		if len(first.counts) > 0 {
			t.merged.counts = t.merged.counts.with(first.counts.next() + next.counts.next())
		}
		t.ties++
	}
	t.merged.add(t.earlier)
	t.merged.add(t.later)
	return t
}

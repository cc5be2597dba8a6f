package engine

import (
	"math"
	"slices"

	"emsort/internal/kernel/ram"
)

// SampleRoom returns the front of area that a sample from so many spots may fill,
// leaving enough to sort it. mean and longest are the lengths of the elements.
func SampleRoom(area ram.Batch, spots, mean, longest int) ram.Batch {
	// A spot yields a Grain, or about one element if that is longer.
	want := max(spots*max(ram.Grain, mean+mean/2)&^(ram.KeyBytes-1), longest)
	return area[:min(want, max(SortableIn(len(area)), ram.Grain))]
}

// Quantiles returns the offsets that cut so many bytes into equal parts.
func Quantiles(bytes int64, parts int) []int64 {
	offsets := make([]int64, parts-1)
	for i := range offsets {
		offsets[i] = bytes * int64(i+1) / int64(parts)
	}
	return offsets
}

// Pick sorts area[:n], and calls keep with the element that covers each of the
// ascending offsets then. That is valid only during the call.
func (e *Env) Pick(area ram.Batch, n int, offsets []int64, keep func(elem ram.Batch)) error {
	var start int64
	return e.Kind.Sort(area, n, ram.SinkFunc(func(b ram.Batch) error {
		end := start + int64(len(b))
		for len(offsets) > 0 && offsets[0] < end {
			before := e.Kind.Fit(b, int(offsets[0]-start))
			keep(e.Kind.First(b[len(before):]))
			offsets = offsets[1:]
		}
		start = end
		return nil
	}))
}

// Resembles reports whether a small sample could well have been drawn from the
// elements of load, by the test of Kolmogorov and Smirnov. It leaves both as they are.
func (e *Env) Resembles(sample, load ram.Batch) bool {
	const marks, critical = 1024, 1.36 // which one such sample in twenty exceeds
	if len(sample) == 0 {
		return true
	}
	ours, theirs := e.sortedMarks(sample, marks), e.sortedMarks(load, marks)
	distance := 0.0
	for i, j := 0, 0; i < len(ours) && j < len(theirs); {
		order := e.Kind.Compare(ours[i], theirs[j])
		if order <= 0 {
			i++
		}
		if order >= 0 {
			j++
		}
		distance = max(distance, math.Abs(float64(i)/float64(len(ours))-float64(j)/float64(len(theirs))))
	}
	return distance <= critical/math.Sqrt(float64(min(e.Kind.Count(sample), marks)))
}

// sortedMarks samples a load by bytes, and needs no scratch. It marks a random
// byte in each of up to count equal parts, and returns the elements that cover
// the marks, sorted. They are parts of the load, and a long one may be repeated.
func (e *Env) sortedMarks(load ram.Batch, count int) []ram.Batch {
	type hit struct {
		elem  ram.Batch
		marks int
	}
	var hits []hit
	count = min(count, len(load))
	for i, end := 0, 0; i < count; i++ {
		from, to := len(load)*i/count, len(load)*(i+1)/count
		if mark := from + e.Rand.IntN(to-from); mark >= end {
			start := end + len(e.Kind.Fit(load[end:], mark-end))
			elem := e.Kind.First(load[start:])
			hits, end = append(hits, hit{elem: elem}), start+len(elem)
		}
		hits[len(hits)-1].marks++
	}
	slices.SortFunc(hits, func(a, b hit) int { return e.Kind.Compare(a.elem, b.elem) })
	marks := make([]ram.Batch, 0, count)
	for _, h := range hits {
		for range h.marks {
			marks = append(marks, h.elem)
		}
	}
	return marks
}

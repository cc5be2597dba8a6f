package cluster

import (
	"math"

	"emsort/internal/codec"
	"emsort/internal/kernel/ram"
)

// limit returns the most results that the output may have.
func (s *session) limit() int64 {
	if s.data.Limited {
		return s.data.Limit
	}
	return math.MaxInt64
}

// usefulSubsets returns how many of the first subsets can have a part in the output,
// going by what one task has counted. Where ties become one, counts prove nothing.
func (s *session) usefulSubsets(counted []tally) (useful int) {
	if s.reduces() {
		return len(counted)
	}
	for before := int64(0); useful < len(counted) && before < s.limit(); useful++ {
		before += counted[useful].Count
	}
	return useful
}

// A limitWriter passes on the first results of a share, which is sorted in pieces.
type limitWriter struct {
	codec.Writer
	kind          ram.Kind
	most, written int64
}

func (w *limitWriter) isFull() bool { return w.written >= w.most }

// admit returns the front of b that is within the limit, and its count.
func (w *limitWriter) admit(b ram.Batch) (ram.Batch, int) {
	count := w.kind.Count(b)
	if left := max(w.most-w.written, 0); int64(count) > left {
		count = int(left)
		b = b[:len(b)-len(w.kind.Skip(b, count))]
	}
	w.written += int64(count)
	return b, count
}

func (w *limitWriter) Write(b ram.Batch) error {
	if b, count := w.admit(b); count > 0 {
		return w.Writer.Write(b)
	}
	return nil
}

func (w *limitWriter) WriteCounted(b ram.Batch, counts []int64) error {
	if b, count := w.admit(b); count > 0 {
		return w.Writer.WriteCounted(b, counts[:count])
	}
	return nil
}

package stream

import (
	"math/rand/v2"

	"emsort/internal/budget"
)

// A Span is bytes of a file, and the offset of the first.
type Span struct {
	Data   []byte
	Offset int64
	// Spare may be overwritten, once Data is no longer needed.
	Spare budget.Region
}

// Visit reads a span of a file at each offset, many at a time, through scratch.
// A span starts at the page that holds its offset, and has size bytes, rounded up
// to pages; or fewer, if scratch or the file has no more. The position of the
// Stream, which must have a Size, stays as it is. One that is closed has no spans.
func (s *Stream) Visit(offsets []int64, size int, scratch budget.Region, visit func(i int, span Span) error) error {
	size = min(budget.AlignUp(size), budget.AlignDown(len(scratch)))
	for done := 0; done < len(offsets) && !s.closed; {
		starts := append([]int64(nil), offsets[done:min(done+len(scratch)/size, len(offsets))]...)
		spans, err := s.input.ProbeSpans(starts, size, scratch)
		if err != nil {
			return err
		}
		for i, data := range spans {
			if err := visit(done+i, Span{data, starts[i], scratch[:(i+1)*size]}); err != nil {
				return err
			}
		}
		done += len(starts)
	}
	return nil
}

// firstScan is what Scan reads first. Most scans end within it.
const firstScan = budget.Align

// Scan passes the bytes of a file from an offset on to visit, in pieces that grow
// as far as scratch allows, until visit has had enough or the file ends.
func (s *Stream) Scan(offset int64, scratch budget.Region, visit func(data []byte) (enough bool)) error {
	enough := false
	for size := firstScan; !enough && !s.closed && offset < s.Size(); size = min(4*size, len(scratch)) {
		err := s.Visit([]int64{offset}, size, scratch, func(_ int, span Span) error {
			data := span.Data[offset-span.Offset:]
			offset += int64(len(data))
			enough = visit(data)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Spots returns an offset at random from each of up to n equal parts of the bytes
// from start to end. It returns no more than those have pages.
func Spots(start, end int64, n int, rng *rand.Rand) []int64 {
	size := end - start
	offsets := make([]int64, max(min(int64(n), budget.AlignUp(size)/budget.Align), 0))
	for i := range offsets {
		offsets[i] = start + min(int64((float64(i)+rng.Float64())/float64(len(offsets))*float64(size)), size-1)
	}
	return offsets
}

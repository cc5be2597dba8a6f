package table

import (
	"math/rand/v2"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/stream"
	"emsort/internal/kernel/ram"
)

// A file is the codec.File of a table.
type file struct{ *reader }

// File implements codec.Reader.
func (r *reader) File() codec.File {
	if r.Stream().Size() == stream.UnknownSize || r.rowBytes == 0 {
		return nil
	}
	return file{r}
}

func (f file) Extent() (start, end int64) { return f.start, f.Stream().Size() }

// Boundary guesses, since only the start of a table tells which line ends are in quotes.
func (f file) Boundary(at int64, scratch budget.Region) (_ int64, err error) {
	if at <= f.start {
		return f.start, nil
	}
	for found := false; !found && err == nil && at < f.Stream().Size(); {
		found = true // unless there is a span, and no line starts in it
		err = f.Stream().Visit([]int64{at}, 2*guessBytes, scratch, func(_ int, span stream.Span) error {
			text := span.Data[at-span.Offset:]
			start := f.checker.guessRowStart(text, 0)
			// The end of a row with line ends can look like a whole one, but the next is real.
			if later, _ := f.checker.skipRows(text, start, guessRows); later < len(text) {
				start = later
			}
			at, found = at+int64(start), start < len(text)
			return nil
		})
	}
	return at, err
}

func (f file) Estimate(bytes int64) (size ram.Size, exact bool) {
	return ram.Size{Bytes: bytes, Count: int64(float64(bytes) / f.rowBytes)}, false
}

// Sample has to guess where rows start. A wrong guess yields elements that are
// not in the table, but are well formed, and so do no harm as splitters.
func (f file) Sample(dst ram.Batch, spots int, scratch budget.Region, rng *rand.Rand) (int, error) {
	offsets := stream.Spots(f.start, f.Stream().Size(), spots, rng)
	// What is new to the reader is no reason to leave a row out here.
	lenient := checker{Dialect: &f.Dialect, longest: f.checker.longest, least: f.checker.least, width: f.checker.width, allowWide: true, allowHash: true, dropBad: true, trustQuotes: true}
	// A span of three rows' length is likely to hold one whole.
	size := max(budget.Align, int(3*f.rowBytes))
	var sum progress
	err := f.Stream().Visit(offsets, size, scratch, func(i int, span stream.Span) error {
		text := span.Data
		if span.Offset <= f.start {
			text = text[min(f.start-span.Offset, int64(len(text))):]
		} else {
			text = text[lenient.guessRowStart(text, 0):]
		}
		room := len(dst)*(i+1)/len(offsets) - sum.written
		sum = sum.plus(lenient.convert(dst[sum.written:][:room], text))
		return nil
	})
	f.env.Stats.CountTransfers(sum.rows)
	return sum.written, err
}

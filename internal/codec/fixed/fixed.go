// Package fixed finds the elements of a binary file in which all have one width.
// That takes only arithmetic, so nothing is read but what is sampled.
package fixed

import (
	"fmt"
	"math/rand/v2"

	"emsort/internal/budget"
	"emsort/internal/codec/stream"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
)

// A File is the codec.File of a binary input.
type File struct {
	In *stream.Stream
	// Start is the offset of the first element. Each has Width bytes there, and
	// Held bytes in memory.
	Start       int64
	Width, Held int
	// Convert turns whole elements of the file into those of memory.
	Convert func(dst ram.Batch, data []byte)
	Stats   *stats.Run
}

// Extent implements codec.File.
func (f File) Extent() (start, end int64) { return f.Start, f.In.Size() }

// Estimate implements codec.File.
func (f File) Estimate(bytes int64) (size ram.Size, exact bool) {
	count := max(bytes-f.Start, 0) / int64(f.Width)
	return ram.Size{Bytes: count * int64(f.Held), Count: count}, bytes == f.In.Size()
}

// Boundary implements codec.File.
func (f File) Boundary(at int64, _ budget.Region) (int64, error) { return f.next(at), nil }

// next returns the first offset from at on where an element starts, or the end.
func (f File) next(at int64) int64 {
	width := int64(f.Width)
	return min(f.Start+(max(at-f.Start, 0)+width-1)/width*width, f.In.Size())
}

// narrow is the widest element of which a page holds enough for a window.
const narrow = budget.Align / 4

// Sample implements codec.File. A window is the elements within a page, or one
// element if they are wide.
func (f File) Sample(dst ram.Batch, spots int, scratch budget.Region, rng *rand.Rand) (n int, err error) {
	room := len(dst) / f.Held
	offsets := stream.Spots(f.Start, f.In.Size(), min(spots, room, int((f.In.Size()-f.Start)/int64(f.Width))), rng)
	take := func(data []byte) {
		count := min(len(data)/f.Width, room/len(offsets))
		f.Convert(dst[n:], data[:count*f.Width])
		n += count * f.Held
		f.Stats.CountTransfers(count)
	}
	if f.Width > narrow {
		err = f.sampleWide(offsets, scratch, take)
		return n, err
	}
	err = f.In.Visit(offsets, budget.Align, scratch, func(_ int, page stream.Span) error {
		take(page.Data[min(f.next(page.Offset)-page.Offset, int64(len(page.Data))):])
		return nil
	})
	return n, err
}

// sampleWide passes the element that holds each offset to take.
func (f File) sampleWide(offsets []int64, scratch budget.Region, take func([]byte)) error {
	for i, at := range offsets {
		offsets[i] = at - (at-f.Start)%int64(f.Width)
	}
	size := f.Width + budget.Align - 1
	if size > len(scratch) {
		return nil // a sample may be empty
	}
	return f.In.Visit(offsets, size, scratch, func(i int, span stream.Span) error {
		take(span.Data[offsets[i]-span.Offset:][:f.Width])
		return nil
	})
}

// Stray returns the error for size bytes that do not end with a whole element.
func Stray(name string, size int64, width int, element, advice string) error {
	return fmt.Errorf("%s: the size, %d bytes, leaves %d stray bytes after the last whole %s of %d; %s", name, size, size%int64(width), element, width, advice)
}

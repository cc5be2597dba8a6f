package textio

import (
	"math/rand/v2"

	"emsort/internal/budget"
	"emsort/internal/codec/stream"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
)

// estimateBytes is how much text the keys of an input are estimated from.
const estimateBytes = 16 << 10

// A KeyFile is the codec.File of text that has a key on each line.
type KeyFile struct {
	*Cursor
	// Start is the offset of the first key.
	Start int64
	Parse Parser
	Stats *stats.Run
}

// Extent implements codec.File.
func (f KeyFile) Extent() (start, end int64) { return f.Start, f.in.Size() }

// Boundary implements codec.File.
func (f KeyFile) Boundary(at int64, scratch budget.Region) (int64, error) {
	return f.Ends.Boundary(f.in, max(at, f.Start), scratch)
}

// parseAll parses whole lines, and passes over those that need more care.
func (f KeyFile) parseAll(dst []uint64, text []byte) (keys int) {
	for len(text) > 0 && keys < len(dst) {
		p := f.Parse(dst[keys:], text)
		keys += p.Keys
		text = text[max(p.Bytes, f.After(text, 0)):]
	}
	return keys
}

// Estimate implements codec.File.
func (f KeyFile) Estimate(bytes int64) (size ram.Size, exact bool) {
	text, err := f.Text()
	if bytes < estimateBytes || err != nil {
		return ram.Size{}, false
	}
	text = text[:f.After(text, estimateBytes)]
	keys := f.parseAll(make([]uint64, estimateBytes/2+1), text)
	count := int64(float64(keys) * float64(bytes) / float64(len(text)))
	return ram.Size{Bytes: 8 * count, Count: count}, false
}

// Sample implements codec.File. A window is a page, less the lines that cross
// its edges, which are few because keys are short.
func (f KeyFile) Sample(dst ram.Batch, spots int, scratch budget.Region, rng *rand.Rand) (int, error) {
	start, end := f.Extent()
	keys, n := budget.Words(dst), 0
	offsets := stream.Spots(start, end, min(spots, len(keys)), rng)
	err := f.in.Visit(offsets, budget.Align, scratch, func(_ int, page stream.Span) error {
		text := page.Data
		if page.Offset <= start {
			text = text[start-page.Offset:]
		} else {
			_, partial := f.Cut(text)
			text = text[partial:]
		}
		n += f.parseAll(keys[n:][:len(keys)/len(offsets)], f.Whole(text))
		return nil
	})
	f.Stats.CountTransfers(n)
	return 8 * n, err
}

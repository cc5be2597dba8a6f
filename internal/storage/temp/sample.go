package temp

import (
	"cmp"
	"math/rand/v2"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
)

// Sample puts elements from up to spots places of a stream in dst, which must
// hold a Grain, and returns their bytes. The places are spread evenly at random,
// and read through ring. Each gives the elements that start within a window, so
// every byte of the stream is as likely to be taken as any other. The sample is
// not empty if the stream has a page and dst can hold its Longest.
func (s *Store) Sample(stream *Stream, dst ram.Batch, spots int, rng *rand.Rand, ring budget.Region) (n int, err error) {
	pages := stream.length / int64(s.page)
	if pages == 0 {
		return 0, nil
	}
	mean := int(stream.Size.Bytes / max(stream.Size.Count, 1))
	count := max(int(min(int64(min(spots, len(dst)/max(ram.Grain, mean))), pages)), 1)
	w := window{store: s, most: len(dst) / count, least: mean}
	// A long element is read in a few transfers, and not a page at a time.
	span := max(min(mean/4, s.Block, len(ring))/s.page, 1) * s.page
	blocks := s.readBlocks(ring[:min(len(ring), blockfile.MostInFlight*span)], span)
	// Long elements can fill dst early, and must not do so from one end.
	turns := rng.Perm(count)
	for i := range count + len(blocks) {
		b := blocks[i%len(blocks)]
		if i >= len(blocks) && err == nil {
			var taken int
			taken, err = w.take(dst[n:], b)
			n += taken
		}
		err = cmp.Or(err, b.Wait())
		if i < count && err == nil {
			from, to := pages*int64(turns[i])/int64(count), pages*int64(turns[i]+1)/int64(count)
			b.read(stream, (from+rng.Int64N(to-from))*int64(s.page), span)
		}
	}
	if n == 0 && err == nil { // every window fell within an element
		blocks[0].read(stream, 0, span)
		return w.take(dst, blocks[0])
	}
	return n, err
}

// A window is the part of a stream that one place of a sample stands for: up to
// most bytes of its page, and more pages if that is less than least.
type window struct {
	store       *Store
	most, least int
}

// take copies to dst the elements that start in the window of the page that b
// is reading, as far as they fit.
func (w window) take(dst ram.Batch, b *block) (n int, err error) {
	seen, owed, whole := 0, 0, 0
	for i := 0; ; {
		if err := cmp.Or(b.Wait(), b.verify(i)); err != nil {
			return 0, err
		}
		for payload := b.page(i).payload(); len(payload) > 0; {
			f := w.store.firstFrame(payload)
			switch {
			case f.continued && owed == 0:
				payload = payload[frameHeader+f.stored:]
			case owed == 0 && (seen+min(f.bytes, ram.Grain) > w.most || f.bytes+f.overhang > len(dst)-n):
				return n, nil
			default:
				payload = w.store.unpackFrame(dst[n:], f, payload)
				n, owed = n+f.bytes, f.overhang
			}
			seen += f.bytes
			if owed == 0 {
				whole = n
			}
		}
		i++
		next := b.at + int64(i*w.store.page)
		if next == b.stream.length || owed == 0 && seen >= w.least {
			return whole, nil
		}
		if i == b.pages() {
			b.read(b.stream, next, len(b.buf))
			i = 0
		}
	}
}

package temp

import (
	"encoding/binary"

	"emsort/internal/budget"
	"emsort/internal/kernel/bitpack"
	"emsort/internal/kernel/ram"
)

// A frame holds up to a Grain of whole elements, or a piece of one element that
// is longer or straddles pages. So pages need no padding, and a reader knows
// what fits without looking at the elements.
type frame struct {
	stored, bytes int // its data in the page, and unpacked
	// overhang is what its element has in later frames.
	overhang int
	// continued is set if it starts in the middle of an element.
	continued bool
	coding    coding
}

const frameHeader = 12

func (f frame) put(dst []byte) {
	flags := uint64(f.overhang)<<8 | uint64(f.coding)<<1
	if f.continued {
		flags |= 1
	}
	binary.LittleEndian.PutUint32(dst, uint32(f.stored|f.bytes<<16))
	binary.LittleEndian.PutUint64(dst[4:], flags)
}

// firstFrame describes the frame that a payload starts with.
func (s *Store) firstFrame(payload []byte) frame {
	if s.Pack {
		return frame{bytes: 8 * bitpack.Count(budget.Words(payload))}
	}
	sizes, flags := binary.LittleEndian.Uint32(payload), binary.LittleEndian.Uint64(payload[4:])
	return frame{int(uint16(sizes)), int(sizes >> 16), int(flags >> 8), flags&1 != 0, coding(uint8(flags) >> 1)}
}

// unpackFrame writes f, which payload starts with, to dst, and returns the rest
// of the payload.
func (s *Store) unpackFrame(dst ram.Batch, f frame, payload []byte) []byte {
	if s.Pack {
		_, used := bitpack.Unpack(dst.Keys(), budget.Words(payload))
		return payload[8*used:]
	}
	s.fail(expand(dst[:f.bytes], payload[frameHeader:][:f.stored], f.coding))
	return payload[frameHeader+f.stored:]
}

// unpack moves the frames of a payload to dst, as long as their elements fit.
func (s *Store) unpack(dst ram.Batch, payload []byte) (n int, rest []byte) {
	for len(payload) > 0 {
		f := s.firstFrame(payload)
		if f.bytes+f.overhang > len(dst)-n {
			break
		}
		payload = s.unpackFrame(dst[n:], f, payload)
		n += f.bytes
	}
	return n, payload
}

// packed is what went into a page: so much of a batch, in so many bytes.
type packed struct{ bytes, count, stored int }

// packKeys puts as many keys as fit in room.
func packKeys(room []byte, b ram.Batch) (p packed) {
	for keys := b.Keys(); p.count < len(keys); {
		taken, used := bitpack.Pack(budget.Words(room[p.stored:]), keys[p.count:])
		if taken == 0 {
			break
		}
		p = packed{p.bytes + 8*taken, p.count + taken, p.stored + 8*used}
	}
	return p
}

// packFrames puts as much of b as fits in room.
func (w *Writer) packFrames(room []byte, b ram.Batch) (p packed) {
	for p.bytes < len(b) && len(room)-p.stored > frameHeader {
		rest, space := b[p.bytes:], room[p.stored+frameHeader:]
		f, count := w.planFrame(rest, ram.Grain)
		if !w.encode(&f, space, rest) {
			f, count = w.planFrame(rest, len(space))
			w.encode(&f, space, rest)
		}
		f.put(room[p.stored:])
		if f.overhang > 0 && !f.continued {
			w.Stream.longest, w.prefix = max(w.Stream.longest, f.bytes+f.overhang), w.pool.store.Kind.Prefix(rest)
		}
		w.owed = f.overhang
		p = packed{p.bytes + f.bytes, p.count + count, p.stored + frameHeader + f.stored}
	}
	return p
}

// planFrame returns the next frame of b, of at most so many bytes, and the
// number of elements that start in it.
func (w *Writer) planFrame(b ram.Batch, most int) (f frame, count int) {
	kind := w.pool.store.Kind
	if kind == nil {
		return frame{bytes: min(len(b), most)}, 0
	}
	if w.owed > 0 {
		n := min(w.owed, most)
		return frame{bytes: n, overhang: w.owed - n, continued: true}, 0
	}
	if whole := kind.Fit(b, most); len(whole) > 0 {
		return frame{bytes: len(whole)}, kind.Count(whole)
	}
	return frame{bytes: most, overhang: len(kind.First(b)) - most}, 1
}

// encode writes the data of f, from the front of b, and reports whether it fits.
func (w *Writer) encode(f *frame, space []byte, b ram.Batch) (fits bool) {
	if w.pool.store.Compress {
		f.stored, f.coding = shrink(space, b[:f.bytes])
	}
	if f.coding == asIs && f.bytes <= len(space) {
		f.stored = copy(space, b[:f.bytes])
	}
	return f.stored > 0
}

package ram

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"slices"
)

// Records are sorted through an index of one word each: the record's offset and
// size in the low bits, and as much of its bytes as fits in the high ones. The
// index is sorted as bare keys, and each run that ties is sorted again on further
// bytes.

const (
	// digitBytes of a record make one digit. The eighth byte of the digit says
	// how many of them exist, so that a string sorts before its extensions.
	digitBytes = 7
	// compareMax is the longest run of ties that is sorted by comparing records.
	compareMax = 8
	// sizeBits of an entry hold the size of its record, or sizeMask if that is
	// larger. It spares gather a cache miss for each short record.
	sizeBits = 4
	sizeMask = 1<<sizeBits - 1
)

// Scratch implements Kind: the index, the scratch for sorting it, and room to
// gather at least one record.
func (r *Records) Scratch(s Size) int64 { return 8 * (2*s.Count + int64(r.grain)) }

// index lists the records in area[:n]. It leaves one word free
// after them, for fillDigits to read into.
func index(area Words, n int) []uint64 {
	end := n + 1
	var touched uint64
	for at := 0; at < n; end++ {
		touched += area[min(at+walkAhead, n-1)]
		size := WordsFor(int(uint32(area[at])))
		area[end] = uint64(at<<sizeBits | min(size, sizeMask))
		at += size
	}
	runtime.KeepAlive(touched)
	return area[n+1 : end]
}

// Sort implements Kind.
func (r *Records) Sort(bytes Batch, n int, out Sink) error {
	area, n := bytes.Keys(), n/8
	idx := index(area, n)
	rest := area[n+1+len(idx):]
	s := indexSort{Records: r, load: area[:n], mask: 1<<(bits.Len(uint(n))+sizeBits) - 1}
	s.sort(nil, idx, rest[:len(idx)], 0)
	return s.gather(idx, rest, out)
}

type indexSort struct {
	*Records
	load Words
	mask uint64 // the offset and size bits of an index entry
}

func (s *indexSort) record(entry uint64) Words { return s.load[entry&s.mask>>sizeBits:] }

func (s *indexSort) size(entry uint64) int {
	if entry&sizeMask < sizeMask {
		return int(entry & sizeMask)
	}
	return RecordWords(s.record(entry))
}

func (s *indexSort) compare(a, b uint64) int { return s.CompareWords(s.record(a), s.record(b)) }

// sort orders idx, whose records agree in their first depth bytes. It runs on
// w, or on all workers if w is nil.
func (s *indexSort) sort(w *worker, idx, tmp []uint64, depth int) {
	team := s.keys.team
	if w == nil && team.Shares(len(idx), shareMin/4) == 1 {
		w = s.keys.worker(0)
	}
	for len(idx) > compareMax {
		lo, hi, ok := s.loadDigits(w, tmp, idx, depth)
		if !ok {
			break
		}
		if lo == hi {
			if byte(lo) <= digitBytes {
				return // they all end here
			}
			depth += digitBytes
			continue
		}
		// Keep as many top bits of the digit's range as fit above the mask.
		spread := bits.LeadingZeros64(hi - lo)
		for i, digit := range tmp {
			idx[i] = (digit-lo)<<spread&^s.mask | idx[i]&s.mask
		}
		if spread >= bits.Len64(s.mask) {
			depth += digitBytes // the whole digit fitted
		}
		if w != nil {
			w.sort(idx, tmp, false, 0)
			s.sortTies(w, idx, tmp, depth)
		} else {
			s.keys.sortInPlace(idx, tmp)
			s.sortTiesWide(idx, tmp, depth)
		}
		return
	}
	slices.SortFunc(idx, s.compare)
}

// loadDigits puts the digit at depth of each record in digits, and returns
// their range. It fails if the digit is past the head of a stub.
func (s *indexSort) loadDigits(w *worker, digits, idx []uint64, depth int) (lo, hi uint64, ok bool) {
	var flags uint64
	if w != nil {
		flags = s.fillDigits(digits, idx, depth)
	} else {
		team := s.keys.team
		all := make([]uint64, team.Size())
		team.Do(len(all), func(_, i int) {
			all[i] = s.fillDigits(Share(digits, i, len(all)), Share(idx, i, len(all)), depth)
		})
		flags = slices.Max(all)
	}
	lo, hi = minMax(digits)
	return lo, hi, flags&longBit == 0 || depth+8 <= LongHead
}

// fillDigits returns the union of the records' headers.
func (s *indexSort) fillDigits(digits, idx []uint64, depth int) (flags uint64) {
	data := Body(s.load[:len(s.load)+1])
	for i, entry := range idx {
		at := entry & s.mask >> sizeBits
		header := s.load[at]
		flags |= header
		length := int(uint32(header))
		have := uint(min(max(length-depth, 0), 8))
		word := binary.BigEndian.Uint64(data[8*int(at)+min(depth, length):])
		digits[i] = word&^(^uint64(0)>>(8*min(have, digitBytes))) | uint64(have)
	}
	return flags
}

// tieEnd returns the end of the run of entries that tie with idx[from].
func (s *indexSort) tieEnd(idx []uint64, from int) int {
	to := from + 1
	for to < len(idx) && idx[to]^idx[from] <= s.mask {
		to++
	}
	return to
}

func (s *indexSort) sortTies(w *worker, idx, tmp []uint64, depth int) {
	for from := 0; from < len(idx); {
		to := s.tieEnd(idx, from)
		if to-from > 1 {
			s.sort(w, idx[from:to], tmp[from:to], depth)
		}
		from = to
	}
}

// sortTiesWide gives each worker stretches of whole runs, and then gives each
// run that is longer than a stretch to all workers.
func (s *indexSort) sortTiesWide(idx, tmp []uint64, depth int) {
	stretch := max(len(idx)/(8*s.keys.team.Size()), shareMin/2)
	var stretches, long []span
	for from := 0; from < len(idx); {
		last := min(from+stretch, len(idx)) - 1
		// The entries are sorted, so a search finds the run around last.
		start, _ := slices.BinarySearch(idx[from:], idx[last]&^s.mask)
		start += from
		to := s.tieEnd(idx, last)
		if to-start > stretch {
			stretches, long = append(stretches, span{from, start}), append(long, span{start, to})
		} else {
			stretches = append(stretches, span{from, to})
		}
		from = to
	}
	s.keys.team.Do(len(stretches), func(w, i int) {
		p := stretches[i]
		s.sortTies(s.keys.worker(w), idx[p.from:p.to], tmp[p.from:p.to], depth)
	})
	for _, p := range long {
		s.sort(nil, idx[p.from:p.to], tmp[p.from:p.to], depth)
	}
}

// gather copies the records to buf in the order of idx, a batch at a time, and
// sends them on.
func (s *indexSort) gather(idx []uint64, buf Words, out Sink) error {
	team := s.keys.team
	buf = buf[:min(len(buf), max(emitWords*team.Size(), s.grain))]
	var cuts []span // where each share starts, in idx and in buf
	for len(idx) > 0 {
		cuts = cuts[:0]
		n, words := 0, 0
		for ; n < len(idx); n++ {
			size := s.size(idx[n])
			if words+size > len(buf) {
				break
			}
			if words >= len(cuts)*shareMin {
				cuts = append(cuts, span{n, words})
			}
			words += size
		}
		cuts = append(cuts, span{n, words})
		team.Do(len(cuts)-1, func(_, i int) {
			dst := buf[cuts[i].to:cuts[i+1].to]
			for _, entry := range idx[cuts[i].from:cuts[i+1].from] {
				// Most records are short. Copying a fixed size needs no branch
				// that depends on theirs, so many misses overlap.
				const fixed = 8
				if record, size := s.record(entry), s.size(entry); size <= fixed && min(len(record), len(dst)) >= fixed {
					words := [fixed]uint64(record)
					*(*[fixed]uint64)(dst), dst = words, dst[size:]
				} else {
					dst = dst[copy(dst, record[:size]):]
				}
			}
		})
		if err := out.Write(KeyBatch(buf[:words])); err != nil {
			return err
		}
		idx = idx[n:]
	}
	return nil
}

// Select implements Kind: quickselect on an index, with a random pivot.
func (r *Records) Select(bytes Batch, n, rank int) Batch {
	area, n := bytes.Keys(), n/8
	idx := index(area, n)
	for {
		pivot := area[idx[rand.IntN(len(idx))]>>sizeBits:]
		below, above := 0, len(idx)
		for i := 0; i < above; {
			switch c := r.CompareWords(area[idx[i]>>sizeBits:], pivot); {
			case c < 0:
				idx[i], idx[below] = idx[below], idx[i]
				below++
				i++
			case c > 0:
				above--
				idx[i], idx[above] = idx[above], idx[i]
			default:
				i++
			}
		}
		switch {
		case rank < below:
			idx = idx[:below]
		case rank >= above:
			idx, rank = idx[above:], rank-above
		default:
			return r.First(KeyBatch(pivot))
		}
	}
}

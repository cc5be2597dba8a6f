package reduce

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"iter"
	"math/bits"
	"math/rand/v2"
	"sync/atomic"

	"emsort/internal/budget"
	"emsort/internal/ram"
)

// A filter drops the copies, byte for byte, of elements that it has passed on,
// and can count them. It is a hash table that takes elements until it is full.
//
// The workers only read the table, and what they let through is added after each
// batch. So no element is ever dropped for a copy that comes later in the input.
type filter struct {
	values
	seed   maphash.Seed
	mixers [2]uint64
	// A slot has four bytes: 0, or the place of an entry and above that a tag.
	slots []byte
	// An entry is a word with a length and a count, and then an element, padded
	// with zeros to at least shortBytes. Frequent ones come early, and so lie
	// together in the cache.
	entries []uint64
	// tallies are each worker's latest counts, if counting: a place, and below
	// that a count. They keep the workers from contending for frequent entries.
	tallies [][]uint64

	// lookups and hits are since the last verdict.
	lookups, hits int
}

const (
	placeBits  = 24 // enough for the words of mostFilter
	placeMask  = 1<<placeBits - 1
	countBits  = 48
	countMask  = 1<<countBits - 1
	tallyBits  = 64 - placeBits
	tallyMask  = 1<<tallyBits - 1
	tallyWords = 4096
	// shortBytes is the longest element that is hashed and compared as two words.
	shortBytes = 16
	// probeGroup is how many look-ups wait for memory at the same time.
	probeGroup = 64
)

func newFilter(v values, mem budget.Region, counting bool) *filter {
	f := &filter{values: v, seed: maphash.MakeSeed(), mixers: [2]uint64{rand.Uint64(), rand.Uint64()}}
	if counting {
		each := 1 << (bits.Len(uint(min(len(mem)/64/v.team.Size(), tallyWords))) - 1)
		all := mem.TakeWords(each * v.team.Size())
		clear(all)
		for worker := range v.team.Size() {
			f.tallies = append(f.tallies, all[worker*each:][:each])
		}
	}
	// The shortest entries then fill half of the slots.
	f.slots = mem.Take(len(mem) / 4)
	clear(f.slots)
	// Place 0 is for the empty slots, and has a length that no element has.
	f.entries = append(budget.Words(mem)[:0], 0, 0, 0)
	return f
}

// A probe is an element that is being looked up.
type probe struct {
	length int
	// words are its first shortBytes, padded with zeros.
	words [2]uint64
	hash  uint64
}

// prepare sets p to the element in the first length bytes of b.
func (f *filter) prepare(p *probe, b ram.Batch, length int) {
	p.length = length
	if length > shortBytes {
		p.words = [2]uint64{binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint64(b[8:])}
		p.hash = maphash.Bytes(f.seed, b[:length])
		return
	}
	if len(b) < shortBytes {
		var padded [shortBytes]byte
		copy(padded[:], b)
		p.words = [2]uint64{binary.LittleEndian.Uint64(padded[:]), binary.LittleEndian.Uint64(padded[8:])}
	} else {
		p.words = [2]uint64{binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint64(b[8:])}
	}
	p.words[0] &= shortMasks[length][0]
	p.words[1] &= shortMasks[length][1]
	high, low := bits.Mul64(p.words[0]^f.mixers[0], p.words[1]^f.mixers[1])
	p.hash = (high ^ low) * 0x9e3779b97f4a7c15
}

// shortMasks has, for each length, the bits of probe.words that are the element's.
var shortMasks = func() (masks [shortBytes + 1][2]uint64) {
	for length := range masks {
		masks[length] = [2]uint64{1<<(8*min(length, 8)) - 1, 1<<(8*max(length-8, 0)) - 1}
	}
	return masks
}()

// home returns the offset of the first slot to try.
func (f *filter) home(p *probe) int { return int(p.hash>>32*uint64(len(f.slots)/4)>>32) * 4 }

func (p *probe) tag() uint32 { return uint32(p.hash) &^ placeMask }

// find returns the place of the entry for the element at the front of b, or else
// 0 and the offset of the empty slot where it belongs.
func (f *filter) find(p *probe, b ram.Batch) (place, offset int) {
	for offset = f.home(p); ; offset += 4 {
		if offset == len(f.slots) {
			offset = 0
		}
		slot := binary.LittleEndian.Uint32(f.slots[offset:])
		place = int(slot & placeMask)
		if slot == 0 || slot&^placeMask == p.tag() && f.holds(place, p, b) {
			return place, offset
		}
	}
}

func (f *filter) holds(place int, p *probe, b ram.Batch) bool {
	entry := f.entries[place : place+3]
	if entry[1] != p.words[0] || entry[2] != p.words[1] || int(atomic.LoadUint64(&entry[0])>>countBits) != p.length {
		return false
	}
	return p.length <= shortBytes || bytes.Equal(f.element(place, p.length), b[:p.length])
}

func (f *filter) element(place, length int) ram.Batch {
	return budget.Bytes(f.entries[place+1:])[:length]
}

// entryWords returns the size of the entry for an element.
func entryWords(length int) int { return 1 + (max(length, shortBytes)+7)/8 }

// pass drops the known elements of b, which has count of them, and learns the others.
func (f *filter) pass(b ram.Batch, count int) ram.Batch {
	kept := f.thin(b, f.keepUnknown)
	f.lookups += count
	f.hits += count - f.Count(kept)
	f.learn(kept)
	return kept
}

func (f *filter) keepUnknown(worker int, share ram.Batch) ram.Batch {
	var probes [probeGroup]probe
	var ends [probeGroup]uint64
	var places [probeGroup]uint32
	kept := share[:0]
	for rest := share; len(rest) > 0; {
		n, start := f.sifter.Ends(ends[:], rest), 0
		for i, end := range ends[:n] {
			f.prepare(&probes[i], rest[start:], int(end)-start)
			start = int(end)
		}
		// These two loops have no branch that waits for a load.
		for i := range probes[:n] {
			places[i] = binary.LittleEndian.Uint32(f.slots[f.home(&probes[i]):]) & placeMask
		}
		for _, place := range places[:n] {
			atomic.LoadUint64(&f.entries[place])
		}
		for i := range probes[:n] {
			p, place := &probes[i], int(places[i])
			if !f.holds(place, p, rest) {
				place, _ = f.find(p, rest)
			}
			if place == 0 {
				kept = appendMoved(kept, rest[:p.length])
			} else if f.tallies != nil {
				f.tally(f.tallies[worker], place)
			}
			rest = rest[p.length:]
		}
	}
	return kept
}

// tally counts a copy of the entry at a place.
func (f *filter) tally(tallies []uint64, place int) {
	tally := &tallies[place&(len(tallies)-1)]
	if int(*tally>>tallyBits) != place || *tally&tallyMask == tallyMask {
		f.settle(*tally)
		*tally = uint64(place) << tallyBits
	}
	*tally++
}

func (f *filter) settle(tally uint64) {
	atomic.AddUint64(&f.entries[tally>>tallyBits], tally&tallyMask)
}

func (f *filter) isFull() bool { return cap(f.entries)-len(f.entries) < entryWords(longestFiltered) }

func (f *filter) learn(b ram.Batch) {
	var p probe
	for ; len(b) > 0 && !f.isFull(); b = b[p.length:] {
		p.length = len(f.First(b))
		if p.length > longestFiltered {
			continue
		}
		f.prepare(&p, b, p.length)
		known, offset := f.find(&p, b)
		if known != 0 {
			continue
		}
		place := len(f.entries)
		f.entries = f.entries[:place+entryWords(p.length)]
		f.entries[place], f.entries[place+1], f.entries[place+2] = uint64(p.length)<<countBits, 0, 0
		copy(f.element(place, p.length), b)
		binary.LittleEndian.PutUint32(f.slots[offset:], p.tag()|uint32(place))
	}
}

// isUseless judges the latest look-ups. If the values are few enough for the
// table, a part of it gets at least that part of the look-ups; a filter that gets
// under a quarter of that costs more than it saves. A patient one is judged only
// when it is full, as its input may be a long list over and over.
func (f *filter) isUseless(patient bool) bool {
	if f.lookups < filterTrial {
		return false
	}
	hitRate := float64(f.hits) / float64(f.lookups)
	f.lookups, f.hits = 0, 0
	if patient && !f.isFull() {
		return false
	}
	return hitRate < float64(len(f.entries))/float64(cap(f.entries))/4
}

// repeated yields the elements whose copies it has counted. The filter must pass
// no more batches.
func (f *filter) repeated() iter.Seq[ram.Batch] {
	for _, tallies := range f.tallies {
		for _, tally := range tallies {
			f.settle(tally)
		}
		clear(tallies)
	}
	return func(yield func(ram.Batch) bool) {
		for place := 0; place < len(f.entries); {
			length, count := int(f.entries[place]>>countBits), f.entries[place]&countMask
			if count > 0 && !yield(f.element(place, length)) {
				return
			}
			place += entryWords(length)
		}
	}
}

// copies returns how many it has counted of an element that repeated gave.
func (f *filter) copies(elem ram.Batch) int64 {
	var p probe
	f.prepare(&p, elem, len(elem))
	place, _ := f.find(&p, elem)
	return int64(f.entries[place] & countMask)
}

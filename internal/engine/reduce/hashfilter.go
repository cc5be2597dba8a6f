package reduce

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"iter"
	"math"
	"math/bits"
	"math/rand/v2"
	"sync/atomic"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
)

// A hashFilter drops the copies, byte for byte, of elements that it has passed on,
// and can count them. It is a hash table that takes elements until it is full.
//
// The workers only read the table while they go through a batch, and then add what
// they have let through. So no element is ever dropped for a copy that comes later in the input.
type hashFilter struct {
	values
	seed   maphash.Seed
	mixers [2]uint64
	// A slot has four bytes: 0, or the place of an entry and above that a tag.
	slots []byte
	// An entry is a word with a length and a count, and then an element, padded
	// with zeros to at least shortBytes. Frequent ones come early, and so lie
	// together in the cache. Each worker fills a plot of them at a time, and may leave
	// zeros at its end. given is the words of all plots so far.
	entries []uint64
	given   atomic.Int64
	// tallies are, if counting, a byte for each worker and entry, which carries
	// into the entry's count. So the workers seldom write to what they share.
	tallies [][]uint8
	// groups has one for each worker.
	groups []group

	// These are since the last verdict. fairHits is what the hits would be if the
	// values just filled the table, and were all alike.
	lookups, hits int
	fairHits      float64
}

const (
	slotBytes = 4
	placeBits = 24 // enough for the words of mostFilter
	placeMask = 1<<placeBits - 1
	countBits = 48
	countMask = 1<<countBits - 1
	// shortBytes is the longest element that is hashed and compared as two words.
	shortBytes = 16
	// leastWords is the size of the smallest entry.
	leastWords = 1 + shortBytes/8
	// probeGroup is how many look-ups go through each step together, so that they
	// wait for memory at the same time.
	probeGroup = 256
	// plotWords holds two of the longest entries.
	plotWords = 2 * (1 + longestFiltered/8)
)

func newHashFilter(v values, mem budget.Region) *hashFilter {
	f := &hashFilter{values: v, seed: maphash.MakeSeed(), mixers: [2]uint64{rand.Uint64(), rand.Uint64()}}
	f.groups = make([]group, v.team.Size())
	workers := 0
	if v.options.Count {
		workers = v.team.Size()
	}
	// Each entry has two slots, so that probes stay short, and its tallies.
	most := (len(mem) - 3*budget.Align) / (8*leastWords + 2*slotBytes + workers)
	f.slots = mem.Take(2 * slotBytes * most)
	v.team.Clear(f.slots)
	tallies := mem.Take(workers * most)
	v.team.Clear(tallies)
	for worker := range workers {
		f.tallies = append(f.tallies, tallies[worker*most:][:most])
	}
	// Place 0 is for the empty slots, and has a length that no element has.
	f.entries = mem.TakeWords(leastWords * most)[:leastWords*most]
	clear(f.entries[:leastWords])
	f.given.Store(leastWords)
	return f
}

// A probe is an element that is being looked up.
type probe struct {
	length int
	// first and second are its first shortBytes, padded with zeros.
	first, second uint64
	hash          uint64
}

// probeOf returns the probe for the element in the first length bytes of b.
func (f *hashFilter) probeOf(b ram.Batch, length int) probe {
	if length > shortBytes {
		return probe{length, binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint64(b[8:]), maphash.Bytes(f.seed, b[:length])}
	}
	var padded [shortBytes]byte
	copy(padded[:], b)
	return f.shortProbe(binary.LittleEndian.Uint64(padded[:]), binary.LittleEndian.Uint64(padded[8:]), length)
}

// shortProbe is probeOf for an element that two words start with.
func (f *hashFilter) shortProbe(first, second uint64, length int) probe {
	first, second = first&shortMasks[length][0], second&shortMasks[length][1]
	high, low := bits.Mul64(first^f.mixers[0], second^f.mixers[1])
	return probe{length, first, second, (high ^ low) * 0x9e3779b97f4a7c15}
}

// shortMasks has, for each length, the bits of a probe's words that are the element's.
var shortMasks = func() (masks [shortBytes + 1][2]uint64) {
	for length := range masks {
		masks[length] = [2]uint64{1<<(8*min(length, 8)) - 1, 1<<(8*max(length-8, 0)) - 1}
	}
	return masks
}()

// home returns the offset of the first slot to try, which is not the last.
func (f *hashFilter) home(p *probe) int {
	return int(p.hash>>32*uint64(len(f.slots)/slotBytes-1)>>32) * slotBytes
}

func (p *probe) tag() uint32 { return uint32(p.hash) &^ placeMask }

// find returns the place of the entry for the element at the front of b, or else
// 0 and the offset of the empty slot where it belongs.
func (f *hashFilter) find(p *probe, b ram.Batch) (place, offset int) {
	for offset = f.home(p); ; offset += slotBytes {
		if offset == len(f.slots) {
			offset = 0
		}
		pair, shift := f.pairAt(offset)
		slot := uint32(atomic.LoadUint64(pair) >> shift)
		place = int(slot & placeMask)
		if slot == 0 || slot&^placeMask == p.tag() && f.holds(place, p, b) {
			return place, offset
		}
	}
}

// pairAt returns the word that has the slot at an offset, and where in that it is.
func (f *hashFilter) pairAt(offset int) (pair *uint64, shift int) {
	return &budget.Words(f.slots)[offset/8], offset % 8 * 8
}

// claim fills a slot, unless another worker has.
func (f *hashFilter) claim(offset int, slot uint32) bool {
	pair, shift := f.pairAt(offset)
	old := atomic.LoadUint64(pair)
	return uint32(old>>shift) == 0 && atomic.CompareAndSwapUint64(pair, old, old|uint64(slot)<<shift)
}

func (f *hashFilter) holds(place int, p *probe, b ram.Batch) bool {
	return f.startsAs(place, p) && (p.length <= shortBytes || bytes.Equal(f.element(place, p.length), b[:p.length]))
}

// startsAs reports whether an entry has the length and the words of p.
func (f *hashFilter) startsAs(place int, p *probe) bool {
	entry := f.entries[place : place+leastWords]
	return (atomic.LoadUint64(&entry[0])>>countBits^uint64(p.length))|(entry[1]^p.first)|(entry[2]^p.second) == 0
}

func (f *hashFilter) element(place, length int) ram.Batch {
	return budget.Bytes(f.entries[place+1:])[:length]
}

// entryWords returns the size of the entry for an element.
func entryWords(length int) int { return 1 + (max(length, shortBytes)+7)/8 }

// pass drops the known elements of b, which has count of them, and learns the others.
func (f *hashFilter) pass(b ram.Batch, count int) ram.Batch {
	kept := f.thin(b, f.keepUnknown)
	f.lookups += count
	f.hits += count - f.Count(kept)
	f.fairHits += float64(count) * float64(f.usedWords()-leastWords) / float64(len(f.entries))
	if !f.isFull() {
		shares := f.shares(kept)
		f.team.Do(len(shares), func(worker, i int) { f.learn(&f.groups[worker], shares[i]) })
	}
	return kept
}

// A group is look-ups that go through each step together. No step but the last
// has a branch that waits for memory.
type group struct {
	ends   [probeGroup]uint64
	probes [probeGroup]probe
	pairs  [probeGroup]uint64
	// places are those of the entries for the elements, or 0.
	places [probeGroup]uint32
	// The worker's plot is free from next up to end.
	next, end int
}

func (f *hashFilter) keepUnknown(worker int, share ram.Batch) ram.Batch {
	g, kept := &f.groups[worker], share[:0]
	for rest := share; len(rest) > 0; {
		n := f.Ends(g.ends[:], rest)
		probes, places := g.probes[:n], g.places[:n]
		f.prepare(probes, g.ends[:n], rest)
		f.guess(places, probes, g.pairs[:n])
		for i := range places {
			if places[i] != 0 {
				continue
			}
			elem := rest[int(g.ends[i])-probes[i].length : g.ends[i]]
			place, _ := f.find(&probes[i], elem)
			places[i] = uint32(place)
			if place == 0 {
				kept = appendMoved(kept, elem)
			}
		}
		if f.tallies != nil {
			f.tally(f.tallies[worker], places)
		}
		rest = rest[g.ends[n-1]:]
	}
	return kept
}

// prepare makes the probes for the elements of b that have these ends.
func (f *hashFilter) prepare(probes []probe, ends []uint64, b ram.Batch) {
	start := 0
	for i, end := range ends {
		if length := int(end) - start; length <= shortBytes && start+shortBytes <= len(b) {
			words := b[start : start+shortBytes]
			probes[i] = f.shortProbe(binary.LittleEndian.Uint64(words), binary.LittleEndian.Uint64(words[8:]), length)
		} else {
			probes[i] = f.probeOf(b[start:], length)
		}
		start = int(end)
	}
}

// guess finds the places of the short elements that are in their home slots or
// the next, which nearly all are. It gives the others 0. It overwrites pairs.
func (f *hashFilter) guess(places []uint32, probes []probe, pairs []uint64) {
	// The shorter a loop, the more of its loads are in flight.
	slots, entries := f.slots, f.entries
	for i := range pairs {
		pairs[i] = uint64(f.home(&probes[i]))
	}
	for i, home := range pairs {
		pairs[i] = binary.LittleEndian.Uint64(slots[home : home+2*slotBytes])
	}
	for i, pair := range pairs {
		if uint32(pair)&^placeMask != probes[i].tag() {
			pair >>= 32
		}
		places[i] = uint32(pair) & placeMask
	}
	for _, place := range places {
		// These only fetch the entry, which may lie in two cache lines.
		atomic.LoadUint64(&entries[place])
		atomic.LoadUint64(&entries[place+leastWords-1])
	}
	for i, place := range places {
		if !f.startsAs(int(place), &probes[i]) {
			place = 0
		}
		if probes[i].length > shortBytes {
			place = 0
		}
		places[i] = place
	}
}

// tally counts a copy of the entry at each place. Nobody reads the count of place 0.
func (f *hashFilter) tally(tallies []uint8, places []uint32) {
	for _, place := range places {
		tally := &tallies[place/leastWords]
		*tally++
		if *tally == 0 && place != 0 {
			atomic.AddUint64(&f.entries[place], math.MaxUint8+1)
		}
	}
}

func (f *hashFilter) isFull() bool { return int(f.given.Load())+plotWords > len(f.entries) }

// usedWords returns the end of the last plot.
func (f *hashFilter) usedWords() int {
	return min(int(f.given.Load()), leastWords+(len(f.entries)-leastWords)/plotWords*plotWords)
}

// learn adds the elements of b that are new. All workers call it at once.
func (f *hashFilter) learn(g *group, b ram.Batch) {
	for len(b) > 0 {
		n := f.Ends(g.ends[:], b)
		f.prepare(g.probes[:n], g.ends[:n], b)
		for i, end := range g.ends[:n] {
			if p := &g.probes[i]; p.length <= longestFiltered && !f.add(g, p, b[int(end)-p.length:end]) {
				return
			}
		}
		b = b[g.ends[n-1]:]
	}
}

// add reports false if there is no room for an element.
func (f *hashFilter) add(g *group, p *probe, elem ram.Batch) bool {
	for {
		known, offset := f.find(p, elem)
		if known != 0 {
			return true
		}
		words := entryWords(p.length)
		if g.next+words > g.end {
			end := int(f.given.Add(plotWords))
			if end > len(f.entries) {
				return false
			}
			g.next, g.end = end-plotWords, end
			clear(f.entries[g.next:end])
		}
		f.entries[g.next] = uint64(p.length) << countBits
		copy(f.element(g.next, p.length), elem)
		if f.claim(offset, p.tag()|uint32(g.next)) {
			g.next += words
			return true
		}
		clear(f.entries[g.next:][:words])
	}
}

// isUseless judges the latest look-ups. A patient filter is judged only when it
// is full, as its input may be a long list over and over.
func (f *hashFilter) isUseless(patient bool) bool {
	if f.lookups < filterTrial {
		return false
	}
	worthwhile := worthwhileHits
	if f.bare {
		worthwhile = worthwhileKeyHits
	}
	useless := float64(f.hits) < worthwhile*f.fairHits
	f.lookups, f.hits, f.fairHits = 0, 0, 0
	return useless && (!patient || f.isFull())
}

// repeated yields the elements whose copies it has counted.
func (f *hashFilter) repeated() iter.Seq[ram.Batch] {
	return func(yield func(ram.Batch) bool) {
		for place := leastWords; place < f.usedWords(); {
			length := int(f.entries[place] >> countBits)
			if length == 0 { // the end of a plot
				place++
				continue
			}
			if f.copiesAt(place) > 0 && !yield(f.element(place, length)) {
				return
			}
			place += entryWords(length)
		}
	}
}

func (f *hashFilter) copiesAt(place int) int64 {
	copies := int64(f.entries[place] & countMask)
	for _, tallies := range f.tallies {
		copies += int64(tallies[place/leastWords])
	}
	return copies
}

// copies returns how many it has counted of an element that repeated gave.
func (f *hashFilter) copies(elem ram.Batch) int64 {
	p := f.probeOf(elem, len(elem))
	place, _ := f.find(&p, elem)
	return f.copiesAt(place)
}

package forecast

import (
	"math"
	"math/bits"
	"slices"

	"emsort/internal/codec"
	"emsort/internal/engine"
	"emsort/internal/kernel/bitpack"
	"emsort/internal/kernel/ram"
)

const (
	// sampleSpots is the number of places that the need for temp space is judged by.
	sampleSpots = 32
	// sampleCopies of the sample fit in memory: as read, as sorted, and two of scratch.
	sampleCopies = 4
)

// A sample is elements from all over a file, to tell how much less than their
// size they will take in temp space: ties can become a count, and bare keys are
// packed.
type sample struct {
	kind   ram.Kind
	sorted ram.Batch
	pack   bool
	// packedAsRead is the share of their size to which bare keys pack unsorted.
	packedAsRead float64
}

// takeSample uses the engine's memory, in which the sample stays.
func takeSample(env *engine.Env, file codec.File) (s sample, err error) {
	mem := env.Mem
	room := min(len(mem)/sampleCopies, sampleSpots*ram.Grain+env.Kind.Longest()) &^ (ram.Grain - 1)
	sorted, scratch := ram.TakeBatch(&mem, room)[:0], mem
	area := ram.TakeBatch(&scratch, 2*room+2*ram.Grain)
	n, err := file.Sample(area[:room], min(sampleSpots, room/ram.Grain), scratch, env.Rand)
	s = sample{kind: env.Kind, pack: env.Store.Pack}
	if n == 0 || err != nil {
		return s, err
	}
	if s.pack {
		s.packedAsRead = packedShare(area[:n].Keys())
	}
	err = env.Kind.Sort(area, n, ram.SinkFunc(func(b ram.Batch) error {
		sorted = append(sorted, b...)
		return nil
	}))
	s.sorted = sorted
	return s, err
}

func packedShare(keys []uint64) float64 {
	var frame [bitpack.MaxFrame + 2]uint64
	words := 0
	for rest := keys; len(rest) > 0; {
		taken, used := bitpack.Pack(frame[:], rest)
		rest, words = rest[taken:], words+used
	}
	return min(float64(words)/float64(len(keys)), 1)
}

// shareInSubsets returns the likely part of their size that the elements take
// once they are split so many ways.
func (s sample) shareInSubsets(fanOut int) float64 {
	switch {
	case len(s.sorted) == 0:
		return 1
	case s.pack:
		return s.shareInRanges(float64(fanOut))
	case s.kind.Stable():
		return 1
	}
	// The ties of an element that is a subset's worth become a count.
	counted := 0
	for rest := s.sorted; len(rest) > 0; {
		first := s.kind.First(rest)
		ties := s.kind.Rank(rest, ram.Bound{Elem: first, After: true})
		if ties > len(first) && ties*fanOut >= len(s.sorted) {
			counted += ties
		}
		rest = rest[ties:]
	}
	return 1 - float64(counted)/float64(len(s.sorted))
}

// shareInRuns is the same for sorted runs of so many elements.
func (s sample) shareInRuns(length int64) float64 {
	if len(s.sorted) == 0 || !s.pack {
		return 1
	}
	// A frame's width is that of its widest step, which spans about so many keys.
	const widestStep = 12
	return s.shareInRanges(float64(length) / widestStep)
}

// shareInRanges returns the share of 64 bits that tell a bare key from the others
// in its range, if the keys are cut into so many ranges of equal count.
func (s sample) shareInRanges(ranges float64) float64 {
	// A span of fewer keys than this says little of their density.
	const leastGroup = 8
	keys := s.sorted.Keys()
	perRange := float64(len(keys)) / ranges
	sum := 0.0
	for group := range slices.Chunk(keys, max(int(perRange), leastGroup)) {
		span := float64(group[len(group)-1]-group[0]) * perRange / float64(len(group))
		sum += float64(len(group) * bits.Len64(uint64(min(span, 1<<63))))
	}
	return min(sum/float64(len(keys))/64, s.packedAsRead)
}

// leastShare returns a part of their size that count elements take in temp space
// at least, under any engine: it goes by the gaps between neighbours.
func (s sample) leastShare(count int64) float64 {
	const share = 0.8 // of the elements, which have at least the gap found below
	var gaps []uint64
	for rest := s.sorted; len(rest) > 0; {
		next := s.kind.Skip(rest, 1)
		switch {
		case len(next) == 0:
		case s.pack:
			gaps = append(gaps, next.Keys()[0]-rest.Keys()[0])
		case s.kind.Compare(next, rest) != 0:
			gaps = append(gaps, 1)
		default:
			gaps = append(gaps, 0)
		}
		rest = next
	}
	if len(gaps) == 0 {
		return 0
	}
	slices.Sort(gaps)
	gap := float64(gaps[int((1-share)*float64(len(gaps)))])
	if !s.pack {
		return share * gap
	}
	return share * math.Log2(max(gap*float64(len(gaps))/float64(count), 1)) / 64
}

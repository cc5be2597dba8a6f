package cluster

import (
	"math/rand/v2"
	"slices"

	"emsort/internal/kernel/ram"
)

// pointsPerWorker is how many points a sample keeps for each worker, or up to
// twice that. A share is then off by about 2%.
const pointsPerWorker = 2048

// roomElements of the longest that a sample keeps fit in its room, so that thinning
// leaves it some, and space for one more.
const roomElements = 4

// A sample holds the elements at random points of the inputs' bytes, so that a
// long one counts for more. It thins itself out whenever it is full.
type sample struct {
	kind ram.Kind
	rng  *rand.Rand
	// elems has count elements, and may grow to its capacity or to most of them.
	elems       ram.Batch
	count, most int
	// longest is the longest element that is kept.
	longest int
	// stride is the mean distance between points, and gap that to the next.
	stride, gap float64
}

func newSample(kind ram.Kind, room ram.Batch, points, longest int, seed uint64) *sample {
	return &sample{
		kind: kind, rng: rand.New(rand.NewPCG(seed, 1)),
		elems: room[:0:len(room)], most: 2 * points, longest: min(longest, len(room)/roomElements), stride: 1,
	}
}

// Write implements ram.Sink, for elements that stand only for themselves.
func (s *sample) Write(b ram.Batch) error {
	s.add(b, 1)
	return nil
}

// add samples b, each byte of which stands for scale bytes of the inputs.
func (s *sample) add(b ram.Batch, scale float64) {
	for s.gap < float64(len(b))*scale {
		passed := len(s.kind.Fit(b, min(int(s.gap/scale), len(b)-1)))
		b, s.gap = b[passed:], s.gap-float64(passed)*scale
		s.keep(s.kind.First(b))
		s.gap += s.stride * (0.5 + s.rng.Float64()) // uneven, so as not to be in step with the input
	}
	s.gap -= float64(len(b)) * scale
}

func (s *sample) keep(elem ram.Batch) {
	if len(elem) > s.longest {
		return
	}
	s.elems, s.count = append(s.elems, elem...), s.count+1
	for s.count >= s.most || cap(s.elems)-len(s.elems) < s.longest {
		s.thin()
	}
}

// thin keeps one of each two neighbours.
func (s *sample) thin() {
	rest, chosen := s.elems, 0
	s.elems, s.count, s.stride = s.elems[:0], 0, 2*s.stride
	for i := 0; len(rest) > 0; i++ {
		if i%2 == 0 {
			chosen = i + s.rng.IntN(2)
		}
		elem := s.kind.First(rest)
		rest = rest[len(elem):]
		if i == chosen {
			s.elems, s.count = append(s.elems, elem...), s.count+1
		}
	}
}

// split divides the sample evenly between workers, at elements that canSplit.
func (s *sample) split(workers int, canSplit func(elem ram.Batch) bool) *split {
	sorted := make([]ram.Batch, 0, s.count)
	for rest := s.elems; len(rest) > 0; {
		elem := s.kind.First(rest)
		rest = rest[len(elem):]
		if canSplit(elem) {
			sorted = append(sorted, elem)
		}
	}
	slices.SortFunc(sorted, s.kind.Compare)
	result := new(split)
	var last ram.Batch
	for boundary := 1; boundary < workers && len(sorted) > 0; boundary++ {
		elem := sorted[len(sorted)*boundary/workers]
		if last == nil || s.kind.Compare(last, elem) != 0 {
			result.Splitters, last = append(result.Splitters, slices.Clone(elem)), elem
		}
		result.At = append(result.At, len(result.Splitters)-1)
	}
	return result
}

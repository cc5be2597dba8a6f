package reduce

import (
	"math"
	"math/rand/v2"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
)

// estimateTies estimates, from above, the bytes that b would lose without its
// ties. b has count elements. It returns infinity if scratch is too small to tell.
//
// Two ties are both in a sample about as often as two people share a birthday, so
// the sample need only grow with the root of the count. Long elements are drawn
// more often, as they matter more.
func (v *values) estimateTies(b ram.Batch, count int64, scratch ram.Batch, rng *rand.Rand) (float64, error) {
	pairs := pairCounter{kind: v.Kind, drawsPerByte: sampleFactor * math.Sqrt(float64(count)) / float64(len(b))}
	sample, longest := scratch[:0], 0
	for {
		b = b[len(v.Fit(b, int(rng.ExpFloat64()/pairs.drawsPerByte))):]
		if len(b) == 0 {
			break
		}
		elem := v.First(b)
		if len(sample)+len(elem) > len(scratch) {
			return math.Inf(1), nil
		}
		sample, b, longest = append(sample, elem...), b[len(elem):], max(longest, len(elem))
	}
	areaBytes := (len(scratch) - longest) &^ 7
	if ram.Footprint(v.Kind, int64(len(sample))) > int64(areaBytes) {
		return math.Inf(1), nil
	}
	sink := NewSink(v.Kind, v.team, Options{Count: true}, budget.Region(scratch[areaBytes:]), &pairs)
	if err := v.Sort(scratch[:areaBytes:areaBytes], len(sample), sink); err != nil {
		return 0, err
	}
	err := sink.Close()
	return pairs.bytes, err
}

// A pairCounter is a Writer that sums the pairs of ties in a sample, each for
// the bytes that it stands for.
type pairCounter struct {
	ram.Sink     // never called
	kind         ram.Kind
	drawsPerByte float64
	bytes        float64
}

func (p *pairCounter) WriteCounted(b ram.Batch, counts []int64) error {
	for _, count := range counts {
		length := len(p.kind.First(b))
		if count > 1 {
			chance := -math.Expm1(-p.drawsPerByte * float64(length))
			p.bytes += float64(count*(count-1)/2) * float64(length) / (chance * chance)
		}
		b = b[length:]
	}
	return nil
}

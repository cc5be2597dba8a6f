package job

import (
	"errors"
	"io"

	"emsort/internal/bufpq"
	"emsort/internal/distsort"
	"emsort/internal/engine"
	"emsort/internal/job/forecast"
	"emsort/internal/kernel/ram"
	"emsort/internal/mergesort"
	"emsort/internal/splitsort"
)

// An Algo is a value of --algo.
type Algo string

// The engines.
const (
	Auto  Algo = "auto"
	Split Algo = "split"
	Merge Algo = "merge"
	Dist  Algo = "dist"
	PQ    Algo = "pq"
)

// Algos lists them all.
var Algos = []Algo{Auto, Split, Merge, Dist, PQ}

func (a Algo) engine() (engine.Sorter, forecast.Model) {
	switch a {
	case Merge:
		return mergesort.Sort, forecast.Model{Cost: mergesort.Cost, SortsLoads: true}
	case Dist:
		return distsort.Sort, forecast.Model{Cost: distsort.Cost, SortsLoads: true, SplitsFirstLoad: true}
	case PQ:
		return bufpq.Sort, forecast.Model{Cost: bufpq.Cost, SplitsFirstLoad: true}
	}
	return splitsort.Sort, forecast.Model{Cost: splitsort.Cost, SplitsFirstLoad: true}
}

// peekBytes is how much of an input that cannot be sampled Auto looks at.
const peekBytes = 64 << 10

// choose resolves Auto, and gives the reason. Split is the fastest, unless its
// splitters must come from a start that says nothing of the rest; see
// docs/performance.md. start is nil if the input can be sampled.
func (a Algo) choose(kind ram.Kind, start ram.Batch) (Algo, string) {
	switch {
	case a != Auto:
		return a, "as asked"
	case hasTrend(kind, start):
		return Merge, "chosen because the input cannot be sampled, and starts roughly in order"
	}
	return Split, "chosen as the fastest for an input that is shuffled or can be sampled"
}

// hasTrend reports whether nearly all of the second half of b lies on one side
// of the first, element for element.
func hasTrend(kind ram.Kind, b ram.Batch) bool {
	pairs, sum := kind.Count(b)/2, 0
	later := kind.Skip(b, pairs)
	for range pairs {
		sum += kind.Compare(later, b)
		b, later = kind.Skip(b, 1), kind.Skip(later, 1)
	}
	return 4*max(sum, -sum) > 3*pairs
}

// peek returns the first elements of an input that Auto cannot sample, and
// leaves them to be read again.
func (a Algo) peek(shape engine.Shape, in *engine.Input) (ram.Batch, error) {
	fits := in.Size.Bytes > 0 && shape.InMemory(in.Size)
	if a != Auto || in.Sample != nil || fits {
		return nil, nil
	}
	start, n := make(ram.Batch, peekBytes), 0
	for len(start)-n >= ram.Grain {
		got, err := in.Read(start[n:])
		if err == io.EOF || errors.Is(err, io.ErrShortBuffer) {
			break
		} else if err != nil {
			return nil, err
		}
		n += got
	}
	in.Source = &ram.Chain{&ram.BatchSource{Kind: shape.Kind, Rest: start[:n]}, in.Source}
	return start[:n], nil
}

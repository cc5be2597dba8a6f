package job

import (
	"emsort/internal/bufpq"
	"emsort/internal/distsort"
	"emsort/internal/engine"
	"emsort/internal/mergesort"
	"emsort/internal/ram"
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

func (a Algo) engine() (engine.Sorter, func(engine.Shape, ram.Size) engine.Plan) {
	switch a {
	case Merge:
		return mergesort.Sort, mergesort.Plan
	case Dist:
		return distsort.Sort, distsort.Plan
	case PQ:
		return bufpq.Sort, bufpq.Plan
	}
	return splitsort.Sort, splitsort.Plan
}

// choose resolves Auto, and gives the reason. docs/performance.md has the
// measurements behind the rules.
func (a Algo) choose(shape engine.Shape, in engine.Input) (Algo, string) {
	switch {
	case a != Auto:
		return a, "as asked"
	case in.Sample == nil && (in.Size.Words == 0 || !shape.InMemory(in.Size)):
		return Merge, "chosen because the input cannot be sampled"
	}
	return Split, "chosen because the input can be sampled"
}

package splitsort

import (
	"math"

	"emsort/internal/engine"
	"emsort/internal/ram"
)

const (
	// spread is how many subsets the default makes for each that it needs. The
	// extra ones absorb the sample's error, sort in cache, and pack tighter.
	spread = 4
	// blindFanOut is the most subsets for an input of unknown size.
	blindFanOut = 256
	// spotsPerSubset is how many places are sampled for each subset. If the
	// elements of a place are alike, a subset is off by about 1/√spotsPerSubset.
	spotsPerSubset = 6
	// elemsPerSubset takes more places if each has few elements: with so many, a
	// subset of twice the mean size is rarer than one in 10,000.
	elemsPerSubset = 24
	// sampleShare keeps the sample under this fraction of the input, unless that
	// leaves a subset under two places: then it may be leanSampleShare.
	sampleShare, leanSampleShare = 128, 16
)

// params are the numbers that tell the two parameter sets apart.
type params struct {
	load    int   // the bytes distributed at a time
	bench   int   // and the memory that this takes
	streams int   // the most subsets that can have a buffer
	fanOut  int   // the subsets to start with
	s       int   // a subset is split when it has 2N/s of the N bytes,
	lazy    int64 // unless it has fewer bytes than this
}

// newParams plans a level in mem bytes, for elements of up to longest bytes. A
// size of zero is unknown.
func newParams(shape engine.Shape, mem, longest int, size ram.Size) params {
	if shape.Textbook {
		return textbookParams(shape, mem, longest)
	}
	return defaultParams(shape, mem, longest, size)
}

func textbookParams(shape engine.Shape, mem, longest int) params {
	m := min(mem, shape.M) / 2 // the paper's M
	load := m / 2
	bench := engine.BenchBytes(load, longest)
	streams := shape.Streams(mem - bench)
	return params{load: load, bench: bench, streams: streams, fanOut: 1, s: min(shape.Splitters(), streams-1)}
}

func defaultParams(shape engine.Shape, mem, longest int, size ram.Size) params {
	// A load stays in cache, unless each subset's part would not fill a frame.
	load := max(shape.CacheLoad(mem), min(shape.Streams(mem)*ram.Grain, mem/16))
	bench := engine.BenchBytes(load, longest)
	streams := shape.Streams(mem - bench)
	// A median split costs more than a level does, so it waits until a subset
	// is too large for one more level to finish it.
	lazy := int64(streams) * int64(min(mem, shape.M)) / 2

	// Each online split takes half of a subset of that size, and a buffer.
	splits, wanted := min(shape.Splitters(), streams/4), blindFanOut
	if size.Bytes > 0 {
		splits = int(min(int64(splits), max(2*size.Bytes/lazy-1, 0)))
		wanted = int(min(math.Ceil(shape.Loads(size))*spread, engine.MaxFanOut))
	}
	fanOut := max(min(wanted, streams-splits), 3)
	return params{load: load, bench: bench, streams: streams, fanOut: fanOut, s: shape.Splitters(), lazy: lazy}
}

// spots returns how many places of a set to sample for fanOut subsets.
func spots(size ram.Size, fanOut int) int {
	mean := engine.MeanLength(size)
	spot := max(ram.Grain, mean)
	wanted := fanOut * max(spotsPerSubset, elemsPerSubset*mean/spot)
	all := size.Bytes / int64(spot)
	most := max(all/sampleShare, min(all/leanSampleShare, int64(2*fanOut)), 4)
	return int(min(int64(wanted), most))
}

// Plan says what Sort expects to do.
func Plan(shape engine.Shape, size ram.Size) engine.Plan {
	return shape.PlanLevels(size, func(set ram.Size, depth int) engine.LevelCost {
		mem, longest := shape.Memory, shape.Kind.Longest()
		if depth > 1 {
			mem, longest = mem-shape.Depth(mem), engine.MeanLength(size)
		}
		p := newParams(shape, mem, longest, set)
		if shape.Textbook {
			return textbookCost(shape, p, set)
		}
		return defaultCost(shape, p, set)
	})
}

func textbookCost(shape engine.Shape, p params, set ram.Size) engine.LevelCost {
	// The subsets of a shuffled set grow alike, and so all split together, until
	// they end under 2N/s.
	fanOut := 2
	for fanOut <= p.s/2 {
		fanOut *= 2
	}
	splits, full := float64(fanOut-1), 2/float64(p.s)
	// A split reads and writes its subset. One too large for memory is also read
	// for its median, with a sample and what lies around the median.
	passes := 2.0
	if !shape.SortsAtOnce(engine.Scale(set, 2*full)) {
		passes = 3.4
	}
	// Each split ends the blocks of all subsets, and each pass over them does.
	shortIOs := splits*(float64(fanOut)/4+4) + float64(fanOut)
	return engine.LevelCost{FanOut: fanOut, Moves: 2 + splits*full*passes, ShortIOs: shortIOs, Unevenness: 0.02}
}

func defaultCost(shape engine.Shape, p params, set ram.Size) engine.LevelCost {
	places, mean := float64(spots(set, p.fanOut)), engine.MeanLength(set)
	sampled := places * float64(max(ram.Grain/mean, 1))
	fanOut := shape.Affordable(p.fanOut, mean, shape.Memory-p.bench)
	return engine.LevelCost{
		FanOut: fanOut, Moves: 2,
		ShortIOs:   places*float64(1+mean/shape.Block) + float64(fanOut)/2,
		Unevenness: math.Sqrt(min(float64(fanOut)/sampled, 0.5)),
	}
}

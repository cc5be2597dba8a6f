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
)

// params are the numbers that tell the two parameter sets apart.
type params struct {
	load    int   // the bytes distributed at a time
	streams int   // the most subsets that can have a buffer
	fanOut  int   // the subsets to start with
	s       int   // a subset is split when it has 2N/s elements,
	lazy    int64 // unless it has fewer bytes than this
}

// newParams plans a level in mem bytes. A size of zero is unknown.
func newParams(shape engine.Shape, mem int, size ram.Size) params {
	p := params{s: shape.Splitters()}
	if shape.Textbook {
		// The paper's M is half of the memory, and a load is half of that.
		p.load, p.fanOut = min(mem, shape.M)/4, 1
		p.streams = shape.Streams(mem - engine.BenchBytes(p.load))
		p.s = min(p.s, p.streams-1)
		p.streams = p.s + 1
		return p
	}
	p.load = shape.CacheLoad(mem)
	if wide := min(shape.Streams(mem)*ram.Grain, mem/16); wide > p.load {
		p.load = wide // so that each subset's part of a load fills a frame
	}
	p.streams = shape.Streams(mem - engine.BenchBytes(p.load))
	// A median split costs more than a level does, so it waits until a subset
	// is too large for one more level to finish it.
	p.lazy = int64(p.streams) * int64(min(mem, shape.M)) / 2
	// Each online split takes half of a subset of that size, and a buffer.
	splits := min(p.s, p.streams/4)
	p.fanOut = blindFanOut
	if size.Bytes > 0 {
		splits = int(min(int64(splits), max(2*size.Bytes/p.lazy-1, 0)))
		p.fanOut = int(min(math.Ceil(shape.Loads(size))*spread, engine.MaxFanOut))
	}
	p.fanOut = max(min(p.fanOut, p.streams-splits), 3)
	return p
}

// Plan says what Sort expects to do.
func Plan(shape engine.Shape, size ram.Size) engine.Plan {
	p := newParams(shape, shape.Memory, size)
	perLevel := 2.0
	if shape.Textbook {
		// The median splits of a level handle about N elements in all: two
		// reads and a write.
		p.fanOut, perLevel = p.s+1, 5
	}
	levels := shape.Levels(size, max(p.fanOut*3/4, 2))
	return engine.Plan{FanOut: p.fanOut, Levels: levels, Moves: 2 + perLevel*float64(levels), Temp: 1}
}

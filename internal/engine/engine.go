// Package engine holds what the four engines share: their surroundings (Env),
// loading and sorting in memory, subsets between splitters, and selection in
// linear I/O. An engine knows no flag, format or file name, and reaches
// elements only a batch at a time, through ram.Kind.
package engine

import (
	"math"
	"math/rand/v2"

	"emsort/internal/budget"
	"emsort/internal/ram"
	"emsort/internal/stats"
	"emsort/internal/temp"
)

// MinBlocks is the least number of block buffers that an engine works in.
const MinBlocks = 16

// MaxFanOut limits every split and merge. Past it, the cache cannot hold a
// line for each stream.
const MaxFanOut = 1024

// A stream lists its extents on the heap, in up to streamHeap bytes when it has
// gigabytes. budget.Overhead covers freeStreams of those; M pays for the rest.
const streamHeap, freeStreams = 8 << 10, 256

// mostStreams is the widest fan-out whose lists take no more than an eighth of M.
func mostStreams(m, block int) int { return min(m/block-2, freeStreams+m/8/streamHeap, MaxFanOut) }

// Bookkeeping returns the bytes of M that must be left to the heap.
func Bookkeeping(m, block int) int { return max(mostStreams(m, block)-freeStreams, 0) * streamHeap }

// A Shape is all that an engine's plan depends on.
type Shape struct {
	Kind ram.Kind
	// Memory is the engine's share of M in bytes: at least MinBlocks blocks.
	Memory int
	// Block is the size of a buffer, and of the longest transfer.
	Block int
	// M and B are as the user gave them. When M is so small that Memory had to
	// be more, M still limits loads and fan-outs.
	M, B     int
	Workers  int
	Textbook bool
}

// Root returns the paper's √(M/B).
func (s Shape) Root() int { return min(int(math.Sqrt(float64(s.M/s.B))), MaxFanOut) }

// Splitters returns the paper's s = √(M/B) − 1. It is at least 2: with one
// splitter, no subset would ever reach 2N/s.
func (s Shape) Splitters() int { return max(s.Root()-1, 2) }

// Depth returns the bytes of read-ahead, or of write-behind, to take from mem.
func (s Shape) Depth(mem int) int {
	return min(max(mem/s.Block/8, 1), max(8, 1<<20/s.Block)) * s.Block
}

// Streams returns how many streams mem can give a block each, next to the
// write-behind that they share.
func (s Shape) Streams(mem int) int {
	return max(min((mem-s.Depth(mem)/2)/s.Block, mostStreams(s.M, s.Block)), 3)
}

// Fits reports whether a load can be sorted in an area of mem bytes.
func (s Shape) Fits(size ram.Size, mem int) bool {
	return ram.Footprint(s.Kind, size) <= int64(mem) && size.Bytes <= int64(s.M)
}

// InMemory reports whether a whole input needs no temp space.
func (s Shape) InMemory(size ram.Size) bool {
	return s.Fits(size, s.Memory-headBlocks*s.Block-3*s.spare())
}

// SortsAtOnce reports whether a subset can be read and sorted in memory.
func (s Shape) SortsAtOnce(size ram.Size) bool { return s.Fits(size, s.Memory-s.Depth(s.Memory)) }

// Loads returns into how many loads an input must be cut for each to be sorted
// at full speed, which takes scratch as large as the load.
func (s Shape) Loads(size ram.Size) float64 {
	need := max(ram.Footprint(s.Kind, size), 2*size.Bytes)
	return float64(need) / float64(min(s.Memory-s.Depth(s.Memory), 2*s.M))
}

// Levels returns how often an input must be split fanOut ways for its subsets
// to be sorted in memory.
func (s Shape) Levels(size ram.Size, fanOut int) (levels int) {
	for ; levels == 0 || !s.SortsAtOnce(size); levels++ {
		size = ram.Size{Bytes: size.Bytes / int64(fanOut), Count: size.Count / int64(fanOut)}
	}
	return levels
}

// A Plan is what an engine expects to do with an input that is not InMemory.
type Plan struct {
	FanOut, Levels int
	// Moves is the data read and written, and Temp the most temp space, both in
	// multiples of the input and before packing.
	Moves, Temp float64
}

// An Env is everything that an engine works with. It has all of Mem to itself.
type Env struct {
	Shape
	Mem   budget.Region
	Store *temp.Store
	Stats *stats.Run
	Rand  *rand.Rand
}

// An Input is the elements to sort, and what is known of them beforehand.
type Input struct {
	ram.Source
	// Size is an estimate unless Exact, and zero if nothing is known.
	Size  ram.Size
	Exact bool
	// Sample, if not nil, puts elements from up to spots places all over the
	// input in dst, and returns their bytes. It must be called before Read, and
	// may overwrite scratch.
	Sample func(dst ram.Batch, spots int, scratch budget.Region) (int, error)
}

// A Sorter is the entry point of an engine. It reads all of the input before it
// writes to out.
type Sorter func(e *Env, in Input, out ram.Sink) error

// The phases that more than one engine has.
const (
	PhaseRead       = "read"
	PhaseSample     = "sample"
	PhaseDistribute = "distribute"
	PhaseSort       = "sort"
)

// Package engine holds what the four engines share: their surroundings (Env),
// loading and sorting in memory, splitters and the subsets between them, and
// selection in linear I/O. An engine knows no flag, format or file name, and
// reaches elements only a batch at a time, through ram.Kind.
//
// Every size and rank is in bytes, every step keeps ties in their input order,
// and memory goes to a long element only where one may turn up. All buffers are
// cut from Env.Mem; the heap holds bookkeeping and short splitters.
package engine

import (
	"math"
	"math/rand/v2"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
	"emsort/internal/storage/temp"
)

// MinBuffers is the least number of block buffers that an engine works in.
const MinBuffers = 16

// MinLongest is the least number of its longest elements that an engine's
// memory holds: a median split has two for bounds and one in hand, beside the
// splitters of its level.
const MinLongest = 8

// LeastMemory returns the smallest Shape.Memory for blocks and elements of the
// given sizes.
func LeastMemory(block, longest int) int {
	return max(MinBuffers*block, budget.AlignUp(MinLongest*longest))
}

// BlockFor returns the Shape.Block for so much memory: whole pages, up to a transfer.
func BlockFor(memory, transfer, page int) int { return min(transfer, memory/MinBuffers/page*page) }

// MaxFanOut limits every split and merge. Past it, the cache cannot hold a
// line for each stream.
const MaxFanOut = 1024

// A stream lists its extents on the heap, in up to streamHeap bytes when it has
// gigabytes. budget.Overhead covers freeStreams of those; M pays for the rest.
const streamHeap, freeStreams = 8 << 10, 256

// mostStreams is the widest fan-out that M has buffers and lists for.
func mostStreams(m, block int) int {
	return min(m/block-2, freeStreams+listShare.Of(m)/streamHeap, MaxFanOut)
}

// Bookkeeping returns what an engine keeps on the heap: those lists, and a BoundStore.
func Bookkeeping(m, block int) budget.Claim {
	bounds := Shape{Memory: m}.boundHeap()
	return budget.Claim{
		Name: "bookkeeping", Why: "the engine's lists of extents, and short splitters",
		Least: MinBuffers*streamHeap + bounds, Wish: mostStreams(m, block)*streamHeap + bounds, Covered: freeStreams*streamHeap + bounds,
	}
}

// A Model is the paper's two parameters, in bytes.
type Model struct{ M, B int }

// A Shape is all that an engine's plan depends on.
type Shape struct {
	Kind ram.Kind
	// Memory is the engine's share of M in bytes: at least LeastMemory.
	Memory int
	// Block is the size of a buffer, and of the longest transfer.
	Block int
	// HeapCut is how much less than its wish the Bookkeeping was granted.
	HeapCut int
	// Asked is what the user gave. When its M is so small that Memory had to be
	// more, it still limits loads and fan-outs.
	Asked    Model
	Workers  int
	Textbook bool
}

// PaperM returns the paper's M for so much memory, in bytes.
func (s Shape) PaperM(mem int) int { return Half.Of(min(mem, s.Asked.M)) }

// HalfM returns the paper's M/2, which is what it distributes at a time.
func (s Shape) HalfM(mem int) int { return s.PaperM(mem) / 2 }

// Root returns the paper's √(M/B).
func (s Shape) Root() int { return min(int(math.Sqrt(float64(s.Asked.M/s.Asked.B))), MaxFanOut) }

// Splitters returns the paper's s = √(M/B) − 1. It is at least 2: with one
// splitter, no subset would ever reach 2N/s.
func (s Shape) Splitters() int { return max(s.Root()-1, 2) }

// mostDepth blocks keep four disks busy that each take milliseconds to answer.
const mostDepth = 64

// Depth returns the bytes of read-ahead, or of write-behind, to take from mem.
func (s Shape) Depth(mem int) int {
	return min(max(depthShare.Of(mem)/s.Block, 1), max(mostDepth, 1<<20/s.Block)) * s.Block
}

// AreaOf returns what the Depth leaves of mem, to hold elements and sort them in.
func (s Shape) AreaOf(mem int) int { return mem - s.Depth(mem) }

// Area is AreaOf all of the memory.
func (s Shape) Area() int { return s.AreaOf(s.Memory) }

// BufferRoom returns the part of mem that streams can have for their buffers,
// next to the write-behind or read-ahead that they share.
func (s Shape) BufferRoom(mem int) int { return mem - sharedDepth.Of(s.Depth(mem)) }

// MinFanOut subsets take what is under a splitter, its ties, and what is over it.
const MinFanOut = 3

// Streams returns how many streams can be written at once in mem.
func (s Shape) Streams(mem int) int {
	return max(min(s.BufferRoom(mem)/s.Block, mostStreams(s.Asked.M, s.Block)-s.HeapCut/streamHeap), MinFanOut)
}

// CanSort reports whether a load and its scratch fit in an area of mem bytes.
func (s Shape) CanSort(size ram.Size, mem int) bool {
	return ram.Footprint(s.Kind, size.Bytes) <= int64(mem) && size.Bytes <= int64(s.Asked.M)
}

// InMemory reports whether a whole input is sorted without temp space.
func (s Shape) InMemory(size ram.Size) bool {
	return s.CanSort(size, s.Memory-firstLoadBlocks*s.Block-loadSlack)
}

// MayFit reports whether an input may turn out to be InMemory.
func (s Shape) MayFit(in Input) bool {
	if !in.Exact {
		in.Size = Scale(in.Size, 0.5) // an estimate may be twice too high
	}
	return s.InMemory(in.Size)
}

// IsBaseCase reports whether a subset ends the recursion: it can be sorted beside
// the buffers that read it.
func (s Shape) IsBaseCase(size ram.Size) bool { return s.CanSort(size, s.Area()) }

// Loads returns into how many loads an input must be cut for each to be sorted
// at full speed, which takes scratch as large as the load.
func (s Shape) Loads(size ram.Size) float64 {
	return 2 * float64(size.Bytes) / float64(min(s.Area(), 2*s.Asked.M))
}

// LargestLike returns the bytes of the largest load of elements like those of
// an input that can be sorted in an area of mem bytes.
func (s Shape) LargestLike(input ram.Size, mem int) float64 {
	load := Scale(input, float64(mem)/float64(max(input.Bytes, 1)))
	return min(float64(mem)*float64(load.Bytes)/float64(max(ram.Footprint(s.Kind, load.Bytes), 1)), float64(s.Asked.M))
}

// Scale returns the size of so many times the elements.
func Scale(size ram.Size, times float64) ram.Size {
	return ram.Size{Bytes: int64(float64(size.Bytes) * times), Count: int64(math.Ceil(float64(size.Count) * times))}
}

// MeanLength returns the bytes of an average element, and at least 1.
func MeanLength(size ram.Size) int { return int(max(size.Bytes/max(size.Count, 1), 1)) }

// An Env is everything that an engine works with. It has all of Mem to itself.
type Env struct {
	Shape
	Mem   budget.Region
	Store *temp.Store
	Stats *stats.Run
	Rand  *rand.Rand
	// Supply is nil, unless Mem can still grow. An engine must Settle before it makes
	// plans for temp space.
	Supply Supply
}

// A Supply gives an engine more memory while it reads its input.
type Supply interface {
	// Most returns the Shape that it can lead to.
	Most() Shape
	// Grow adds to e's memory until that has so many bytes, or no more can be had. Mem
	// keeps its place and content, but all of Shape may change: a Source that has
	// found Kind.Longest too short makes progress after the next Grow.
	Grow(e *Env, bytes int)
}

// Grow asks the Supply for so many bytes in all, and reports whether it got any.
func (e *Env) Grow(bytes int) bool {
	before := e.Memory
	if e.Supply != nil {
		e.Supply.Grow(e, bytes)
	}
	return e.Memory > before
}

// Settle does without any further memory.
func (e *Env) Settle() { e.Supply = nil }

// Without returns an Env that lacks the last bytes of e's memory, and those
// bytes. What is left must be at least LeastMemory.
func (e *Env) Without(bytes int) (*Env, budget.Region) {
	less, rest := *e, e.Mem
	less.Mem = rest.Take(len(rest) - budget.AlignUp(bytes))
	less.Memory = len(less.Mem)
	return &less, rest
}

// An Input is the elements to sort, and what is known of them beforehand.
type Input struct {
	ram.Source
	// Loaded is the bytes of the elements that come before the Source's, and lie
	// at the front of Env.Mem already. It is at most Shape.MostLoaded.
	Loaded int
	// Size, which includes those, is an estimate unless Exact, and zero if
	// nothing is known.
	Size  ram.Size
	Exact bool
	// Sample is nil if the input cannot be sampled.
	Sample Sampler
}

// A Sampler puts in dst the elements that start at up to spots places all over
// an input, and returns their bytes. It may overwrite scratch.
type Sampler func(dst ram.Batch, spots int, scratch budget.Region) (int, error)

// A Sorter is the entry point of an engine. It reads all of the input before it
// writes to out, and leaves no I/O in flight if out fails.
type Sorter func(e *Env, in Input, out ram.Sink) error

// The phases that more than one engine has.
const (
	PhaseRead       = "read"
	PhaseSample     = "sample"
	PhaseDistribute = "distribute"
	PhaseSort       = "sort"
)

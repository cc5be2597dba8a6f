package job

import (
	"fmt"
	"math/bits"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/ram"
	"emsort/internal/temp"
)

const (
	// MinBlock is the least B.
	MinBlock = budget.Align
	// MinBlocks is the least M/B.
	MinBlocks = 8

	// roomyBlocks is the least number of transfers that M is cut into. If B is
	// larger than that allows, transfers are shorter than B, so that reading
	// ahead and writing behind still fit.
	roomyBlocks = 32
	// smallMemory is the M under which the buffers for input and output would
	// crowd out the engine. They are small then, and part of budget.Overhead.
	smallMemory = 4 << 20
	// freeWorkers and freeHeap are also covered by budget.Overhead.
	freeWorkers = 8
	freeHeap    = 1 << 20
	maxWorkers  = 256
)

// Validate checks M and B against each other.
func (r Resources) Validate() error {
	if r.Block != 0 && r.Block < MinBlock {
		return fmt.Errorf("-B %s is too small; the least is %s", budget.FormatSize(r.Block), budget.FormatSize(MinBlock))
	}
	if block := max(budget.AlignDown(r.Block), MinBlock); r.Memory/MinBlocks < block {
		return fmt.Errorf("-M %s is too small for blocks of %s; the least is -M %s",
			budget.FormatSize(r.Memory), budget.FormatSize(block), budget.FormatSize(min(block, 1<<59)*MinBlocks))
	}
	return nil
}

// A layout is the sizes that follow from M, in bytes.
type layout struct {
	memory, block int // M and B
	transfer      int // the longest I/O
	page          int
	workers       int
	ring, stage   int // read-ahead or write-behind, and room to decode or print
}

func newLayout(r Resources, inputSize int64) layout {
	l := layout{memory: int(r.Memory), block: int(budget.AlignDown(r.Block))}
	if l.block == 0 {
		l.block = chooseBlock(l.memory, inputSize)
	}
	l.transfer = max(min(l.block, budget.AlignDown(l.memory/roomyBlocks)), budget.Align)
	// A larger page holds longer records and has less header, but a partly
	// filled one wastes more. It is a power of two that divides a transfer.
	l.page = min(floorPower(max(min(l.transfer/8, l.memory/2048), budget.Align)), 1<<bits.TrailingZeros(uint(l.transfer)))
	l.workers = max(min(r.Workers, max(l.memory>>21, freeWorkers), maxWorkers), 1)
	l.ring = max(4*l.transfer, budget.AlignDown(min(l.memory/16, 2<<20)), 128<<10)
	l.stage = max(budget.AlignDown(min(l.workers*512<<10, l.memory/32)), 128<<10)
	return l
}

func floorPower(n int) int { return 1 << (bits.Len(uint(n)) - 1) }

// chooseBlock takes blocks of 1 MiB, which keep any disk streaming, or down to
// an eighth of that if it saves a pass.
func chooseBlock(memory int, inputSize int64) int {
	block := floorPower(max(min(memory/64, 1<<20), MinBlock))
	for b := block; b >= 128<<10; b /= 2 {
		fanOut := min(memory/b*3/4, engine.MaxFanOut)
		if inputSize/int64(fanOut) <= int64(memory)*2/5 {
			return b
		}
	}
	return block
}

// recordGrain returns the words of the largest record that is not long.
func (l layout) recordGrain() int { return l.page / 4 / 8 }

// longBytes returns the memory for long records.
func (l layout) longBytes() int { return temp.LongBytes(l.page) + budget.AlignDown(l.memory/32) }

// engineBytes returns what is left for the engine, when so much of the arena is
// taken and so much is on the heap.
func (l layout) engineBytes(taken, heap int) int {
	left := l.memory
	if l.memory >= smallMemory {
		left -= taken + max(heap-freeHeap, 0) + max(l.workers-freeWorkers, 0)*ram.WorkerBytes
		left -= engine.Bookkeeping(l.memory, l.transfer)
	}
	return budget.AlignDown(max(left, l.memory/8, engine.MinBlocks*l.page))
}

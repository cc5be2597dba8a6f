package job

import (
	"fmt"
	"math/bits"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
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
	// workerShare is the memory that each further worker needs to be of use.
	workerShare = 2 << 20
	// threadShare is the memory for which one more transfer may be in flight.
	// budget.Overhead covers the threads of blockfile.LeastThreads.
	threadShare = 4 << 20

	// fullRing keeps a pipe or a disk busy even when blocks are small.
	fullRing = 2 << 20
	// ringBlocks keep a disk busy that takes milliseconds to answer.
	ringBlocks = 32
	// workerStride is bytes enough to repay waking a worker to copy them.
	workerStride = 256 << 10
	// workerStage is text enough to repay waking a worker.
	workerStage = 512 << 10
	// leastBuffer is the least Ring and Stage.
	leastBuffer = 128 << 10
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

// A Plan is how a run divides its memory, in bytes. It follows from the
// resources and the size of the input alone, before anything is opened.
type Plan struct {
	// Resources have B chosen, and no more Workers than M can bear.
	Resources
	// Transfer is the longest I/O, and Page the unit of temp space.
	Transfer, Page int
	// Stride is how much of the input or output the workers take at a time.
	Stride int
	// Ring is the read-ahead, and Stage the room to decode in. Once the input is
	// read, they are the write-behind and the room to print in.
	Ring, Stage int
	// Threads is the most transfers in flight.
	Threads int
	// Unused is left alone, so that the whole process stays nearer to M.
	Unused int
}

// NewPlan plans for inputs of about inputSize bytes, which is negative if unknown.
func NewPlan(r Resources, inputSize int64) (Plan, error) {
	if err := r.Validate(); err != nil {
		return Plan{}, err
	}
	memory, block := int(r.Memory), int(budget.AlignDown(r.Block))
	if block == 0 {
		block = chooseBlock(memory, inputSize)
	}
	r.Block = int64(block)
	r.Workers = max(min(r.Workers, max(memory/workerShare, freeWorkers), maxWorkers), 1)
	transfer := max(min(block, budget.AlignDown(memory/roomyBlocks)), budget.Align)
	stride := r.Workers * workerStride
	return Plan{
		Resources: r,
		Stride:    stride,
		Threads:   min(max(memory/threadShare, blockfile.LeastThreads), blockfile.MostInFlight),
		Unused:    chooseUnused(memory, inputSize),
		Transfer:  transfer,
		Page:      choosePage(memory, transfer),
		Ring:      max(4*transfer, budget.AlignDown(min(memory/16, max(ringBlocks*transfer, 4*stride, fullRing))), leastBuffer),
		Stage:     max(budget.AlignDown(min(r.Workers*workerStage, memory/32)), leastBuffer),
	}, nil
}

// chooseUnused gives up a little of M where that costs only a few subsets: when
// the input cannot fit anyway, and M has room to spare.
func chooseUnused(memory int, inputSize int64) int {
	const unused = 4 << 20 // nearly half of what the program and its heap take
	if inputSize < int64(memory) || memory < 15*unused {
		return 0
	}
	return unused
}

// choosePage returns a power of two that divides a transfer. A larger page has
// less header, but a partly filled one wastes more.
func choosePage(memory, transfer int) int {
	wanted := floorPower(max(min(transfer/8, memory/2048), budget.Align))
	return min(wanted, 1<<bits.TrailingZeros(uint(transfer)))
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

// engineBytes returns what is left for an engine, when so much of the arena is
// taken and so much is on the heap. longest is that of its Kind.
func (p Plan) engineBytes(taken, heap, longest int) int {
	memory := int(p.Memory)
	left := memory
	if memory >= smallMemory {
		left -= p.Unused + taken + max(heap-freeHeap, 0) + max(p.Workers-freeWorkers, 0)*ram.WorkerBytes
		left -= engine.Bookkeeping(memory, p.Transfer) + max(p.Threads-blockfile.LeastThreads, 0)*blockfile.ThreadBytes
	}
	least := max(memory/8, engine.LeastMemory(p.Page, longest))
	return budget.AlignDown(max(left, least))
}

// Package plan decides how a run uses its memory: the size of its transfers, the
// number of its threads, and what each of its parts claims of M.
//
// A Plan follows from the request and from what the inputs are seen to be, and
// touches no file. The parts are in parts.go. A format adds its own, through
// codec.Env, and the engine gets the rest: at once, or as growth.go says.
package plan

import (
	"fmt"
	"math/bits"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/engine"
)

const (
	// MinBlock is the least B.
	MinBlock = budget.Align
	// MinBlocks is the least M/B.
	MinBlocks = 8

	// fullBlock keeps any disk streaming. B is that, if M holds usualBlocks of it,
	// or down to leanBlock where that saves a pass.
	fullBlock, leanBlock = 1 << 20, 128 << 10
	usualBlocks          = 64
	// roomyBlocks is the least number of transfers that M is cut into. If B is
	// larger than that allows, transfers are shorter than B, so that reading
	// ahead and writing behind still fit.
	roomyBlocks = 32
	// A larger page has less header, but a partly filled one wastes more. So a
	// transfer holds at least transferPages, and M at least memoryPages.
	transferPages, memoryPages = 8, 2048

	// freeWorkers need no part of M. workerShare is the memory that each further
	// worker needs to be of use.
	freeWorkers, maxWorkers = 8, 256
	workerShare             = 2 << 20
	// workerStride is bytes enough to repay waking a worker to copy them.
	workerStride = 256 << 10
	// threadShare is the memory for which one more transfer may be in flight.
	threadShare = 4 << 20
)

// LeastMemory returns the least M for a B, or for any if that is 0.
func LeastMemory(block int64) int64 {
	const largest = 1 << 59 // so that the product cannot overflow
	return MinBlocks * min(max(budget.AlignDown(block), MinBlock), largest)
}

// Validate checks M and B against each other.
func Validate(memory, block int64) error {
	if block != 0 && block < MinBlock {
		return fmt.Errorf("-B %s is too small; the least is %s", budget.FormatSize(block), budget.FormatSize(MinBlock))
	}
	if least := LeastMemory(block); memory < least {
		return fmt.Errorf("-M %s is too small for blocks of %s; the least is -M %s",
			budget.FormatSize(memory), budget.FormatSize(max(budget.AlignDown(block), MinBlock)), budget.FormatSize(least))
	}
	return nil
}

// A Request is what is known of a run before anything is opened.
type Request struct {
	// Memory is M. Block is B, or 0 to have it chosen.
	Memory, Block int64
	Workers       int
	Textbook      bool
	CompressTemp  bool
	// InputSize is in bytes, and negative if unknown.
	InputSize int64
	// RecordSize is that of records. IsText is set for lines and tables.
	RecordSize int
	IsText     bool
	// Merging says that inputs are read side by side, while the output is written.
	Merging bool
	// Free, if not nil, makes M the most that the run may grow to. It tells what is
	// free each time that it is called.
	Free func() budget.Free
}

// A Plan is the memory of one run, and how it is used. Sizes are in bytes.
type Plan struct {
	// Request has B chosen, and no more Workers than M can bear.
	Request
	*budget.Account
	// Transfer is the longest I/O, and Page the unit of temp space.
	Transfer, Page int
	// Stride is how much of the input or output the workers take at a time.
	Stride int
	// Threads is the most transfers in flight.
	Threads int
	// Ring is the read-ahead, and Stage the room to decode in. Once the input is
	// read, they are the write-behind and the room to print in.
	Ring, Stage budget.Region
	// ShortLines halves the longest line, to make room for a decoder's window.
	ShortLines bool

	// share is the M that buffers go by, and held the most that the engine has so
	// far. They are M and no limit, unless the run Grows.
	share, held int
	choseBlock  bool // none was asked for
	raised      bool // M is more than was asked for
}

// New returns a Plan with the parts that every run has. It must be released.
func New(r Request) (*Plan, error) {
	if err := Validate(r.Memory, r.Block); err != nil {
		return nil, err
	}
	if least := codec.MemoryFor(int64(r.RecordSize)); least > r.Memory {
		return nil, fmt.Errorf("records of %d bytes need -M %s", r.RecordSize, budget.FormatSize(budget.AlignUp(least)))
	}
	m := int(r.Memory)
	p := &Plan{Request: r, share: m, held: budget.All, choseBlock: r.Block == 0}
	if p.Block = budget.AlignDown(r.Block); p.choseBlock {
		p.Block = int64(chooseBlock(m, r.InputSize))
	}
	if p.Grows() {
		p.startGrowing()
	}
	p.Workers = max(min(r.Workers, max(p.share/workerShare, freeWorkers), maxWorkers), 1)
	if r.CompressTemp && m < budget.SmallM { // the Overhead pays for a coder beside each
		p.Workers = min(p.Workers, freeWorkers/2)
	}
	p.Transfer = max(min(int(p.Block), budget.AlignDown(p.share/roomyBlocks)), budget.Align)
	p.Page, p.Stride = choosePage(p.share, p.Transfer), p.Workers*workerStride
	p.Threads = min(max(p.share/threadShare, blockfile.LeastThreads), blockfile.MostInFlight)
	var err error
	if p.Account, err = budget.NewAccount(m, p.Grows()); err != nil {
		return nil, err
	}
	p.claimCommonParts()
	return p, p.Expect(r.InputSize) // which has no buffer to fail on yet
}

// Raise goes on with an M that a long line needs.
func (p *Plan) Raise(m int64) error {
	if err := p.Account.Raise(int(m)); err != nil {
		return err
	}
	p.Memory, p.raised, p.Free, p.held = m, true, nil, budget.All
	return nil
}

// choosePage returns a power of two that divides a transfer.
func choosePage(m, transfer int) int {
	wanted := floorPower(max(min(transfer/transferPages, m/memoryPages), budget.Align))
	return min(wanted, 1<<bits.TrailingZeros(uint(transfer)))
}

func floorPower(n int) int { return 1 << (bits.Len(uint(n)) - 1) }

func chooseBlock(m int, inputSize int64) int {
	// About so much of M buffers the subsets of a split, and can be sorted at full speed.
	const buffersPercent, subsetPercent = 75, 40
	block := floorPower(max(min(m/usualBlocks, fullBlock), MinBlock))
	for b := block; b >= leanBlock; b /= 2 {
		fanOut := min(m/b*buffersPercent/100, engine.MaxFanOut)
		if inputSize/int64(fanOut) <= int64(m)*subsetPercent/100 {
			return b
		}
	}
	return block
}

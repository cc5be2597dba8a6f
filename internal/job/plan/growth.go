package plan

import (
	"slices"
	"sync"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// A run that was given no M divides the most that it may have like any other. But
// its buffers go by a share of what is free at the start, and its engine gets its
// part in steps. With a tenth of that part, it is the engine of a tenth of M.
const (
	// The buffers are those of an M of what is free divided by bufferShare, as if so
	// many runs had started at once, and of at least leastShare.
	bufferShare, leastShare = 16, 32 << 20
	// A merge gets no faster past mergeMemory, or workerShare for each worker.
	mergeMemory = 64 << 20

	// What is free divided by stepShare is so little that any run may have it, or
	// leave it untouched. A further step is no more than that share of what is spare.
	stepShare = 64
	// A step of mostStep is touched before the read-ahead has run dry.
	leastStep, mostStep = 4 << 20, 32 << 20

	// An input that spills takes two passes at full speed in its size divided by
	// spillShare, and at least leastToSpill.
	spillShare, leastToSpill = 64, 64 << 20
)

// ToSpill returns the memory past which an input that spills has little use for more.
func ToSpill(input int64) int { return budget.AlignUp(max(int(input/spillShare), leastToSpill)) }

// Grows reports whether the engine's memory comes in steps.
func (p *Plan) Grows() bool { return p.Free != nil }

// startGrowing sets the share and the engine's first step.
func (p *Plan) startGrowing() {
	free := p.Free()
	share := max(free.Bytes/bufferShare, leastShare)
	p.held = clampStep(free.Bytes / stepShare)
	if p.Merging {
		share = min(share, max(mergeMemory, int64(p.Workers)*workerShare))
		p.held = int(share / mergeEngineShare)
	}
	p.share = int(min(max(share, min(p.Block, p.Memory)*roomyBlocks), p.Memory))
}

func clampStep(bytes int64) int { return budget.AlignDown(int(min(max(bytes, leastStep), mostStep))) }

// scaled returns the shape of an engine that has only so many bytes of the whole.
func (p *Plan) scaled(whole engine.Shape, memory int) engine.Shape {
	if memory >= whole.Memory {
		return whole
	}
	s, part := whole, float64(memory)/float64(whole.Memory)
	s.Kind = whole.Kind.Within(int(part * float64(whole.Kind.Longest())))
	s.Memory, s.Asked.M = memory, int(part*float64(whole.Asked.M))
	if p.choseBlock {
		s.Asked.B = max(min(chooseBlock(s.Asked.M, p.InputSize), s.Asked.B), p.Page)
	}
	s.Asked.M = max(s.Asked.M, MinBlocks*s.Asked.B)
	s.Block = engine.BlockFor(memory, min(s.Asked.B, p.Transfer), p.Page)
	return s
}

// Aim returns the shape that the engine should grow to for an input.
func (p *Plan) Aim(kind ram.Kind, in engine.Input) engine.Shape {
	whole := p.Whole(kind)
	if !p.Grows() || whole.MayFit(in) {
		return whole
	}
	return p.scaled(whole, max(p.held, budget.AlignUp(p.share), ToSpill(in.Size.Bytes)))
}

// Grow adds steps to the engine's memory until that has so many bytes, it is whole,
// no more is spare, or a step is not wanted. The next call of Engine has them.
func (p *Plan) Grow(kind ram.Kind, bytes int, wanted func(held, step budget.Region) bool) {
	_, mem := p.whole(kind, 0)
	for start := p.held; p.held < min(bytes, len(mem)); {
		free, step := p.Free(), 0
		little := int(free.Bytes / stepShare)
		switch {
		case p.held+leastStep <= little:
			step = clampStep(int64(little - p.held))
		case free.Spare >= leastStep:
			step = clampStep(free.Spare / stepShare)
		}
		to := min(p.held+step, len(mem))
		if step == 0 || p.Open(to) != nil || !wanted(mem[:p.held], mem[p.held:to]) {
			return
		}
		// The engine fills most of what it asks for, but its scratch lies idle till the end.
		if to-start > little || int64(to) > free.Bytes/bufferShare {
			touch(mem[p.held:to], p.Workers)
		}
		p.held = to
	}
}

// touch makes a step count as used, before this run or another asks what is free.
func touch(step budget.Region, workers int) {
	var all sync.WaitGroup
	for part := range slices.Chunk(step, budget.AlignUp(max(len(step)/workers, leastStep))) {
		all.Go(part.Touch)
	}
	all.Wait()
}

// Admit at least doubles the engine's memory if it needs more for a line of so many
// bytes, whatever is free. That costs only as much as the engine then touches.
func (p *Plan) Admit(kind ram.Kind, bytes int) error {
	whole := p.Whole(kind)
	held := p.held
	for held < whole.Memory && p.scaled(whole, held).Kind.Longest() < bytes {
		held = min(2*held, whole.Memory)
	}
	if held == p.held {
		return nil
	}
	err := p.Open(held)
	if err == nil {
		p.held = held
	}
	return err
}

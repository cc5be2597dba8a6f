package bufpq

import (
	"math"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// fullness is how full leaves and nodes are on average, if they are split in
// half whenever they overflow.
const fullness = math.Ln2

// Cost foretells what Sort will do, for --explain. Nothing in Sort depends on it.
func Cost(s engine.Shape, size ram.Size) engine.Cost {
	p, _ := sortParams(s, size)
	f := &forecast{params: p, block: float64(s.Block), n: float64(size.Bytes)}
	if s.Textbook {
		f.halveLeaves()
	} else {
		f.cutLeaves(float64(writeRoom(s, s.Memory)))
	}
	return engine.Cost{
		FanOut: int(min(f.leaves, float64(p.fanOut))),
		Levels: f.levels(),
		Moves:  2 + f.bytes/f.n,
		Temp:   1 + f.padding/f.n,
		IOs:    f.ios,
	}
}

// A forecast follows a tree while n bytes of shuffled elements are pushed and
// popped, and adds up its traffic with temp space.
type forecast struct {
	params
	block, n   float64
	leaves     float64
	bytes, ios float64
	// padding is the temp space that the full tree holds beyond its elements.
	padding float64
}

// levels returns the height of the tree so far.
func (f *forecast) levels() int {
	levels := 1
	for nodes := f.leaves; nodes > float64(f.fanOut); nodes /= fullness * float64(f.fanOut) {
		levels++
	}
	return levels
}

// move adds bytes that are read or written in stretches of one size, each in
// transfers of up to unit bytes. A stretch ends in a page that is half padding.
func (f *forecast) move(bytes, stretch, unit float64) {
	padded := max(stretch+budget.Align/2, budget.Align)
	f.bytes += bytes / stretch * padded
	f.ios += bytes / stretch * max(padded/unit+(1-budget.Align/unit)/2, 1)
}

// pass adds bytes that are written in stretches through buffers of unit bytes,
// and read again.
func (f *forecast) pass(bytes, stretch, unit float64) {
	before := f.bytes
	f.move(bytes, stretch, unit)
	written := f.bytes - before
	f.bytes += written
	f.ios += written / f.block
}

// cutLeaves is the default tree. Its leaves grow evenly, so they are all cut at
// about the same time. The write buffers share room bytes.
func (f *forecast) cutLeaves(room float64) {
	piece, leaf := float64(f.piece()), float64(f.leaf)
	unit := func(writers float64) float64 {
		return min(max(room/(writers*5/4+1), budget.Align), f.block)
	}
	f.leaves = float64(max(f.seeds, engine.MinFanOut))
	f.pass(min(float64(f.leastLeaf), f.n), f.n, f.block) // the first leaf
	for pushed := 0.0; ; {
		upTo := min(f.leaves*leaf, f.n)
		children := min(f.leaves, fullness*float64(f.fanOut))
		for range f.levels() {
			f.pass(upTo-pushed, min(upTo/f.leaves, float64(f.buffer)/children), unit(children))
		}
		if upTo == f.n {
			break
		}
		pieces := math.Floor(leaf/piece) + 1
		f.cut(upTo, leaf, pieces, unit(pieces))
		pushed, f.leaves = upTo, f.leaves*pieces
	}
	f.padding = f.leaves * budget.Align / 2

	// Leaves differ by about a third either way. Those that cannot be sorted are
	// cut once more when they are reached.
	mean := f.n / f.leaves
	tooLarge := min(max((mean*4/3-float64(f.leastLeaf))/(mean*2/3), 0), 1)
	pieces := max(math.Floor(mean/piece)+1, engine.MinFanOut)
	f.cut(tooLarge*f.n, mean, pieces, unit(pieces))
}

// cut adds the sampling and cutting of so many bytes of leaves.
func (f *forecast) cut(bytes, leaf, pieces, unit float64) {
	spots := min(spotsPerPiece*pieces, math.Floor(leaf/budget.Align/sampleShare)+1)
	f.move(bytes/leaf*spots*budget.Align/2, budget.Align/2, f.block)
	f.pass(bytes, leaf/pieces, unit)
}

// halveLeaves is the textbook tree.
func (f *forecast) halveLeaves() {
	leaf, buffer := float64(f.leaf), float64(f.buffer)
	f.pass(f.n, f.block, f.block) // the root's buffer

	// The tree doubles again and again, and each element passes the levels that
	// it has at the time.
	for pushed := leaf; pushed < f.n; pushed *= 2 {
		more := min(pushed, f.n-pushed)
		f.leaves = (pushed + more/2) / (fullness * leaf)
		children := min(math.Pow(f.leaves, 1/float64(f.levels())), float64(f.fanOut))
		for range f.levels() {
			f.pass(more, (buffer+f.block/2)/children, f.block)
		}
	}
	f.leaves = f.n / (fullness * leaf)

	// A leaf has a last page from its split, and one from each buffer that has been
	// emptied into it since. Each other node has a buffer and a list of children.
	children := fullness * float64(f.fanOut)
	appends := (fullness - 0.5) * leaf / (buffer / children)
	f.padding = (f.leaves*(1+appends)/2 + f.leaves/(children-1)) * budget.Align

	// Each leaf comes from a split, which reads its elements twice.
	f.pass(f.leaves*leaf, leaf/2, f.block)
	f.move(f.leaves*leaf, leaf, f.block)

	// Each refill leaves about half of a leaf to the sibling, which that splits
	// half of the time.
	refills := f.n / float64(f.refill)
	f.pass(refills*leaf/4, leaf/4, f.block)
	f.pass((refills-f.leaves)*leaf*5/4, leaf*5/8, f.block)
	f.move((refills-f.leaves)*leaf*5/4, leaf, f.block)
}

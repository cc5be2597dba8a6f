package plan

import (
	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/compress"
	"emsort/internal/engine"
	"emsort/internal/engine/reduce"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// A part wishes for no more than M divided by its share.
const (
	ringShare  = 16
	stageShare = 32
	// The inputs of a merge have the larger share if that is needed for a leanSlot each.
	slotsShare, manySlotsShare = 8, 3
	// A window of over M/windowShare does not fit beside an engine, which needs
	// half of M for the longest lines.
	windowShare = 4
	// The engine has M/engineShare, whatever the others need.
	engineShare = 8
	// That of a merge which was given no M has half of what the merge goes by.
	mergeEngineShare = 2
)

const (
	// leastBuffer is the least Ring and Stage, and leastRing the least transfers in a Ring.
	leastBuffer, leastRing = 128 << 10, 4
	// fullRing keeps a pipe or a disk busy even when blocks are small, ringBlocks
	// keep a disk busy that takes milliseconds to answer, and ringStrides the workers.
	fullRing, ringBlocks, ringStrides = 2 << 20, 32, 4
	// workerStage is text enough to repay waking a worker.
	workerStage = 512 << 10

	// An open input of a merge has at least minSlot, and any M has leastSlots of those.
	minSlot, leastSlots = 32 << 10, 16
	// leanSlot has transfers that keep a disk streaming, if many are in flight.
	leanSlot = 128 << 10

	// headroom is nearly half of what the program and its heap take. It is left
	// alone where that costs only a few subsets: when the input cannot fit anyway,
	// and M is at least roomyMemory.
	headroom, roomyMemory = 4 << 20, 60 << 20

	// A format takes up to lineBuffers of the longest line: a table has its header, a
	// row, two cells and a footer. A merge needs mergeLongest: two windows, the scratch
	// for those, and the last result.
	lineBuffers, mergeLongest = 5, 5

	// In a merge, decoders and an encoder are at work together.
	mergeCoders = 2

	// freeHeap is what the Overhead covers of the heap of compression.
	freeHeap = 1 << 20
)

// claimCommonParts claims what does not depend on the format of the inputs. It
// settles the numbers of workers and threads.
func (p *Plan) claimCommonParts() {
	longest := p.longest(p.Memory)
	if p.Keep(p.engineLeast(longest)); p.IsText {
		p.Keep(p.engineLeast(longest) + lineBuffers*longest)
	}
	p.Ring = p.TakeRing()
	p.Stage = p.Take(budget.Claim{
		Name: "stage", Why: "text that is being decoded or printed",
		Least: leastBuffer, Wish: min(p.share/stageShare, p.Workers*workerStage),
	})
	why, each := "their counters and stacks", ram.WorkerBytes
	if p.CompressTemp {
		why, each = "their counters, stacks, and tables to compress temp space", each+temp.CoderBytes
	}
	p.Workers = p.reserveEach("workers", why, p.Workers, freeWorkers, each)
	p.Threads = p.reserveEach("transfers", "a thread for each that is in flight", p.Threads, blockfile.LeastThreads, blockfile.ThreadBytes)
	if !p.Grows() && p.InputSize >= p.Memory && p.Memory >= roomyMemory {
		p.Reserve(budget.Claim{Name: "headroom", Why: "left alone, to keep the whole process nearer to M", Wish: headroom})
	}
}

// reserveEach claims so many bytes for each of up to count, of which the Overhead
// covers a few. It returns how many have them.
func (p *Plan) reserveEach(name, why string, count, few, bytes int) int {
	return p.Reserve(budget.Claim{Name: name, Why: why, Least: min(count, few) * bytes, Wish: count * bytes, Covered: few * bytes}) / bytes
}

// longest returns the bytes of the longest element, under an M for a codec.Env.
func (p *Plan) longest(m int64) int {
	if p.IsText {
		return codec.LongestLine(m)
	}
	return max(p.RecordSize, ram.Grain)
}

// engineLeast returns the least memory of an engine for elements of up to so many bytes.
func (p *Plan) engineLeast(longest int) int {
	if p.Merging {
		longest = longest * mergeLongest / engine.MinLongest
	}
	return max(budget.AlignDown(int(p.Memory)/engineShare), engine.LeastMemory(p.Page, longest))
}

// TakeRing claims the read-ahead or write-behind of one more file.
func (p *Plan) TakeRing() budget.Region {
	return p.Take(budget.Claim{
		Name: "ring", Why: "reading ahead, then writing behind",
		Least: max(leastRing*p.Transfer, leastBuffer),
		Wish:  min(p.share/ringShare, max(ringBlocks*p.Transfer, ringStrides*p.Stride, fullRing)),
	})
}

// TakeSpool claims the two buffers of a stream beside the engine's.
func (p *Plan) TakeSpool() budget.Region {
	return p.Take(budget.Claim{Name: "spool", Why: "sorted elements that may have to be read again", Least: 2 * p.Transfer})
}

// TakeSlots claims buffers for up to so many open inputs of a merge, and returns
// how many they are for.
func (p *Plan) TakeSlots(inputs int) (mem budget.Region, slots int) {
	full := inputs * 2 * len(p.Ring)
	mem = p.Take(budget.Claim{
		Name: "inputs", Why: "reading ahead in each that is open",
		Least: min(leastSlots*minSlot, full), Wish: max(min(p.share/slotsShare, full), min(p.share/manySlotsShare, inputs*leanSlot)),
	})
	return mem, min(inputs, len(mem)/minSlot)
}

// perCoder returns the part of an M that decoders and an encoder each go by.
func (p *Plan) perCoder(m int64) int64 {
	if p.Merging {
		return m / mergeCoders
	}
	return m
}

// SettleLines decides how long a line may be beside a decoder that needs so much,
// and keeps the engine what it needs for that. It returns the M for a codec.Env.
func (p *Plan) SettleLines(need int) int64 {
	m := p.Memory
	if p.ShortLines = p.IsText && int64(need) > max(p.perCoder(m)/windowShare, compress.LeastRoom); p.ShortLines {
		m /= 2
	}
	p.Keep(p.engineLeast(p.longest(m)))
	return m
}

func (p *Plan) room(bytes int) compress.Room {
	return compress.Room{Bytes: bytes, Workers: p.Workers, M: p.Memory}
}

// compression is the claim of an encoder, or of decoders that take turns with it.
func compression(least, wish int) budget.Claim {
	return budget.Claim{Name: "compression", Why: "windows, and the queues of coders", Least: least, Wish: wish, Covered: freeHeap}
}

// LeastCoders claims the least of the decoders and the encoder of a merge, if it has
// those, before anything else wishes for that memory.
func (p *Plan) LeastCoders(decodes, encodes bool) {
	if decodes {
		p.Reserve(p.decompression(0))
	}
	if encodes {
		p.Reserve(compression(compress.LeastWriteRoom, 0))
	}
}

func (p *Plan) decompression(wish int) budget.Claim {
	claim := compression(compress.LeastRoom, wish)
	if p.Merging {
		claim.Name = "decompression"
	}
	return claim
}

// Encoder claims the room of the output's encoder.
func (p *Plan) Encoder() compress.Room {
	return p.room(p.Reserve(compression(compress.LeastWriteRoom, compress.WriteRoom(p.perCoder(int64(p.share)), p.Workers))))
}

// Decoders claims room for up to so many decoders at once, the largest of which
// needs so much. It returns the room of each, and how many that is for.
func (p *Plan) Decoders(count, need int) (each compress.Room, open int) {
	if count == 0 {
		return p.room(compress.LeastRoom), 0 // for a file that has changed since it was seen
	}
	wish := compress.ReadRoom(p.Memory, need)
	all := p.Reserve(p.decompression(min(count*wish, compress.MostRoom(p.Memory))))
	open = max(min(count, all/max(need, 1)), 1)
	each = p.room(min(all/open, wish))
	if p.Grows() { // only a large window makes a decoder take more than its share
		each.Reserve = max(each.Bytes-compress.ReadRoom(int64(p.share), need)/open, 0)
	}
	return each, open
}

// TakeFilter claims the hash filter of -u and --count, if the engine's memory grows
// and so has no end to put it at.
func (p *Plan) TakeFilter() budget.Region {
	if !p.Grows() || p.Merging {
		return nil
	}
	return p.Take(budget.Claim{Name: "filter", Why: "values that have been seen", Wish: reduce.FilterBytes(p.share)})
}

// whole lends an engine the rest of M. The shape is that of all but so many bytes.
func (p *Plan) whole(kind ram.Kind, beside int) (engine.Shape, budget.Region) {
	claim := budget.Claim{
		Name: "engine", Why: "loads, their scratch, and the buffers of temp space",
		Least: max(p.engineLeast(kind.Longest()), engine.LeastMemory(p.Page, 0)+beside), Wish: budget.All,
	}
	if p.raised {
		claim.Wish = engine.LeastMemory(p.Transfer, kind.Longest()) + beside
	}
	lists := engine.Bookkeeping(int(p.Memory), p.Transfer)
	mem, heap := p.Rest(claim, lists)
	size := len(mem) - beside
	return engine.Shape{
		Kind: kind, Memory: size, Block: engine.BlockFor(size, p.Transfer, p.Page), HeapCut: max(lists.Wish-heap, 0),
		Asked: engine.Model{M: int(p.Memory), B: int(p.Block)}, Workers: p.Workers, Textbook: p.Textbook,
	}, mem
}

// Whole returns the shape of an engine that has all the rest of M.
func (p *Plan) Whole(kind ram.Kind) engine.Shape {
	shape, _ := p.whole(kind, 0)
	return shape
}

// Engine lends an engine the rest of M, or what it has grown to, and a side of as
// many bytes as its kind needs beside it. Only one may be at work at a time.
func (p *Plan) Engine(kind ram.Kind, beside func(ram.Kind) int) (shape engine.Shape, mem, side budget.Region) {
	shape, mem = p.whole(kind, beside(kind))
	p.held = max(p.held, engine.LeastMemory(p.Page, p.RecordSize))
	shape = p.scaled(shape, p.held)
	side = mem[shape.Memory:][:beside(shape.Kind)]
	if err := p.Open(shape.Memory + len(side)); err != nil {
		panic(err) // as in Take
	}
	return shape, mem.Take(shape.Memory), side
}

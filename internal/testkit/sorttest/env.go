package sorttest

import (
	"math/rand/v2"
	"testing"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
	"emsort/internal/storage/temp"
)

// Block is the B of a test's Env.
const Block = budget.Align

// NewEnv returns surroundings with M = blocks·B, which end with the test. The
// memory is on the heap, where the race detector sees it, so I/O is not direct.
func NewEnv(t testing.TB, kind ram.Kind, team *ram.Team, blocks int, textbook bool) *engine.Env {
	return NewEnvWithBlock(t, kind, team, blocks, Block, textbook)
}

// NewEnvWithBlock is NewEnv with a B of so many bytes.
func NewEnvWithBlock(t testing.TB, kind ram.Kind, team *ram.Team, blocks, block int, textbook bool) *engine.Env {
	st := stats.New("start")
	disk := blockfile.NewDisk(blockfile.Config{
		FS: blockfile.System{}, Stats: st, Guard: new(blockfile.Guard), Direct: blockfile.DirectOff, Block: block,
	})
	space := temp.New(disk, []string{t.TempDir()}, Block)
	t.Cleanup(func() {
		disk.Close()
		space.Close()
	})
	keys := ram.IsBare(kind)
	memory := max(blocks, engine.MinBuffers) * block
	return &engine.Env{
		Shape: engine.Shape{Kind: kind, Memory: memory, Block: block, Asked: engine.Model{M: blocks * block, B: block}, Workers: team.Size(), Textbook: textbook},
		Mem:   budget.Bytes(make([]uint64, memory/8)),
		Store: &temp.Store{Space: space, Kind: kind, Team: team, Pack: keys && !textbook, Block: block},
		Stats: st,
		Rand:  rand.New(rand.NewPCG(1, 2)),
	}
}

// Pipe returns the case as an input of which nothing is known.
func (c Case) Pipe() engine.Input {
	return engine.Input{Source: &ram.BatchSource{Kind: c.Kind, Rest: c.Input}}
}

// File returns the case as an input that has a size and can be sampled.
func (c Case) File() engine.Input {
	in := c.Pipe()
	in.Size, in.Exact = ram.SizeOf(c.Kind, c.Input), true
	in.Sample = func(dst ram.Batch, spots int, _ budget.Region) (n int, err error) {
		spots = min(spots, len(dst)/ram.Grain)
		for i := range spots {
			spot := c.Kind.Skip(c.Input, int(in.Size.Count)*i/spots)
			n += copy(dst[n:], c.Kind.Fit(spot, len(dst)/spots))
		}
		return n, nil
	}
	return in
}

// Figures returns the statistics of an Env so far.
func Figures(e *engine.Env) stats.Report { return e.Stats.Report(stats.Setup{}) }

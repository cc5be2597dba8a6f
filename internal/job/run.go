package job

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
	"emsort/internal/storage/temp"
)

// A Run is the memory, threads and disk that carry out a Plan. Its steps are
// Open, Sort or Reduce, and Write. They must be called from one goroutine.
type Run struct {
	plan Plan
	data Data
	sys  System

	mem memory
	// beforeCodec is mem as it was before the codec took its buffers.
	beforeCodec memory
	// outgrown holds the arenas that a long line has left behind.
	outgrown    []*budget.Arena
	ring, stage budget.Region

	team  *ram.Team
	disk  *blockfile.Disk
	temp  *temp.Space
	rand  *rand.Rand
	codec codec.Codec
	// shortLines halves the longest line, to make room for a decoder's window.
	shortLines bool
	merging    bool

	ran    Algo // the engine of the last sort
	ledger ledger
}

// Start sets up a Run, which must be closed.
func Start(plan Plan, data Data, sys System) (*Run, error) { return start(plan, data, sys, false) }

func start(plan Plan, data Data, sys System, shortLines bool) (*Run, error) {
	if least := 16 * int64(data.RecordSize); least > plan.Memory {
		return nil, fmt.Errorf("records of %d bytes need -M %s", data.RecordSize, budget.FormatSize(budget.AlignUp(least)))
	}
	mem, err := newMemory(plan.Memory)
	if err != nil {
		return nil, err
	}
	seed := sys.Seed
	if plan.Textbook {
		seed = 0 // its counts are for comparing, so they should repeat
	}
	r := &Run{plan: plan, data: data, sys: sys, mem: mem, shortLines: shortLines, ran: plan.Algo}
	r.rand = rand.New(rand.NewPCG(seed, 0))
	if sys.NewTeam == nil {
		sys.NewTeam = ram.NewTeam
	}
	r.team = sys.NewTeam(plan.Workers)
	r.disk = blockfile.NewDisk(blockfile.Config{
		FS: sys.FS, Stats: sys.Stats, Guard: sys.Guard, Direct: plan.Direct,
		Block: plan.Transfer, Stride: plan.Stride, Threads: plan.Threads,
	})
	r.temp = temp.New(r.disk, plan.TempDirs, plan.Page)
	r.ring, r.stage = r.Take(plan.Ring), r.Take(plan.Stage)
	r.beforeCodec = r.mem
	r.codec = r.newCodec()
	return r, nil
}

func (r *Run) newCodec() codec.Codec {
	return r.data.NewCodec(r.data.Options, codec.Env{
		Team: r.team, Stats: r.sys.Stats, Memory: r.lineMemory(), Take: r.Take, Note: r.sys.Note, Disk: r.disk,
	})
}

// withRun checks the inputs, and has a Run for the time of work.
func withRun(spec Spec, sys System, work func(*Run, []input) error) (stats.Report, error) {
	inputs, err := checkInputs(sys.paths(spec.Inputs))
	if err != nil {
		return stats.Report{}, err
	}
	size := totalSize(inputs)
	sys.Stats.InputSize.Store(size)
	plan, err := NewPlan(spec.Resources, size)
	if err != nil {
		return stats.Report{}, err
	}
	r, err := start(plan, spec.Data, sys, hasLargeWindow(spec, sys, inputs))
	if err != nil {
		return stats.Report{}, err
	}
	defer r.Close()
	r.expectBytes(size)
	err = work(r, inputs)
	var tooLong *codec.TooLong
	if errors.As(err, &tooLong) {
		tooLong.Halved = r.shortLines
	}
	return r.Report(), err
}

// Close ends the run's threads, and frees its memory and temp space.
func (r *Run) Close() {
	r.team.Close()
	idle := r.disk.Close()
	r.temp.Close()
	if !idle {
		return // a transfer on a pipe still has its buffer
	}
	for _, arena := range append(r.outgrown, r.mem.arena) {
		_ = arena.Release() // fails only for a bad address
	}
}

// Plan returns what the run was started with.
func (r *Run) Plan() Plan { return r.plan }

// Codec returns the format of the run's inputs and output.
func (r *Run) Codec() codec.Codec { return r.codec }

// Disk returns what performs and counts the run's transfers.
func (r *Run) Disk() *blockfile.Disk { return r.disk }

// Env returns the surroundings for an engine, with all the memory that is left.
// Only one may be in use at a time.
func (r *Run) Env() *engine.Env { return r.envFor(r.codec.Kind()) }

func (r *Run) envFor(kind ram.Kind) *engine.Env {
	p, mem := r.plan, r.engineMemory(kind.Longest())
	block := min(p.Transfer, len(mem)/engine.MinBlocks/p.Page*p.Page)
	_, bare := kind.(*ram.Keys)
	return &engine.Env{
		Shape: engine.Shape{Kind: kind, Memory: len(mem), Block: block, Asked: engine.Model{M: int(p.Memory), B: int(p.Block)}, Workers: p.Workers, Textbook: p.Textbook},
		Mem:   mem,
		Store: &temp.Store{Space: r.temp, Kind: kind, Team: r.team, Pack: bare && !p.Textbook, Compress: p.CompressTemp, Block: block},
		Stats: r.sys.Stats,
		Rand:  r.rand,
	}
}

// blameTemp prefers a failure in temp space to whatever followed from it, and
// reports one that nothing has noticed.
func (r *Run) blameTemp(err error) error { return cmp.Or(r.temp.Err(), err) }

// Report returns the statistics of the run so far.
func (r *Run) Report() stats.Report {
	p := r.plan
	setup := stats.Setup{
		Algo: string(r.ran), Textbook: p.Textbook, MemoryBytes: p.Memory, BlockBytes: p.Block,
		Direct: r.disk.UsedDirect(), Workers: p.Workers, ElementBytes: ram.KeyBytes,
	}
	if written := r.ledger.written; written.Count > 0 {
		setup.ElementBytes = float64(written.Bytes) / float64(written.Count)
	}
	return r.sys.Stats.Report(setup)
}

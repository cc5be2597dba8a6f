package job

import (
	"cmp"
	"fmt"
	"math/rand/v2"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/format"
	"emsort/internal/ram"
	"emsort/internal/stats"
	"emsort/internal/temp"
)

// hugeInput is the input size from which huge pages repay their first touch.
const hugeInput = 4 << 20

// A Session is the memory, threads and disk of one run.
type Session struct {
	Resources
	System
	Disk  *blockfile.Disk
	Codec *format.Codec
	// Ring and Stage serve the input, and once that is read, the output.
	Ring, Stage budget.Region
	// Heap is what decoders or encoders keep outside the arena.
	Heap int

	layout layout
	arena  *budget.Arena
	free   budget.Region
	taken  int
	team   *ram.Team
	temp   *temp.Space
	keys   *ram.Keys
	rand   *rand.Rand
	// ran and outBytes describe the last sort, for the report.
	ran      Algo
	outBytes int64
}

// NewSession sets up a run on inputs of about inputSize bytes, or unknown size.
func NewSession(r Resources, sys System, data format.Options, inputSize int64) (*Session, error) {
	if err := r.Validate(); err != nil {
		return nil, err
	}
	if most := r.Memory / 16; int64(data.RecordSize) > most {
		return nil, fmt.Errorf("records of %d bytes need -M %s", data.RecordSize, budget.FormatSize(budget.AlignUp(16*int64(data.RecordSize))))
	}
	s := &Session{Resources: r, System: sys, layout: newLayout(r, inputSize), ran: r.Algo}
	l, line := s.layout, data.LineBytes(r.Memory)
	var err error
	// What is mapped past M is touched only when M is small.
	if s.arena, err = budget.NewArena(l.memory + smallMemory); err != nil {
		return nil, err
	}
	s.free = s.arena.Region()
	s.expectBytes(inputSize)
	seed := sys.Seed
	if r.Textbook {
		seed = 0 // its counts are for comparing, so they should repeat
	}
	s.rand = rand.New(rand.NewPCG(seed, 0))
	s.team = ram.NewTeam(l.workers)
	s.keys = ram.NewKeys(s.team)
	s.Disk = blockfile.NewDisk(blockfile.Config{FS: sys.FS, Stats: sys.Stats, Guard: sys.Guard, Direct: r.Direct, Block: l.transfer})
	s.temp = temp.New(s.Disk, r.TempDirs, l.page)
	s.Ring, s.Stage = s.Take(l.ring), s.Take(l.stage)
	s.Codec = &format.Codec{Options: data, Disk: s.Disk, Team: s.team, Memory: r.Memory, Note: sys.Note, LineBuffer: s.Take(line)[:line]}
	if data.Header > 0 {
		s.Codec.HeaderBuffer = s.Take(line)[:line]
	}
	if data.MayHaveRecords() {
		s.Codec.Long = s.temp.NewLong(s.Take(l.longBytes()))
		s.Codec.Records = ram.NewRecords(s.team, l.recordGrain(), s.Codec.Long)
	}
	return s, nil
}

// Close ends the session's threads, and frees its memory and temp space.
func (s *Session) Close() {
	s.team.Close()
	idle := s.Disk.Close()
	s.temp.Close()
	if idle {
		_ = s.arena.Release() // fails only for a bad address
	}
}

// Take sets memory aside for the rest of the session, out of the engine's share.
func (s *Session) Take(size int) budget.Region {
	r := s.free.Take(size)
	s.taken += len(r)
	return r
}

// expectBytes turns on huge pages once the input is known to be large.
func (s *Session) expectBytes(n int64) {
	if n >= hugeInput && s.Memory >= smallMemory {
		s.arena.UseHugePages()
	}
}

// kind returns the kind of element that the codec now reads and writes.
func (s *Session) kind() ram.Kind {
	if s.Codec.HasRecords() {
		return s.Codec.Records
	}
	return s.keys
}

// Env returns the surroundings for an engine, with all the memory that is left.
func (s *Session) Env() *engine.Env { return s.envFor(s.kind()) }

func (s *Session) envFor(kind ram.Kind) *engine.Env {
	l, free := s.layout, s.free
	mem := free.Take(l.engineBytes(s.taken, s.Heap))
	s.arena.Disown(free)
	block := min(l.transfer, len(mem)/engine.MinBlocks/l.page*l.page)
	return &engine.Env{
		Shape: engine.Shape{Kind: kind, Memory: len(mem), Block: block, M: l.memory, B: l.block, Workers: l.workers, Textbook: s.Textbook},
		Mem:   mem,
		Store: &temp.Store{Space: s.temp, Kind: kind, Team: s.team, Pack: kind == s.keys && !s.Textbook, Block: block},
		Stats: s.Stats,
		Rand:  s.rand,
	}
}

// Sort runs the engine that Algo stands for, and counts what it puts out.
func (s *Session) Sort(in engine.Input, out ram.Sink) error {
	start, err := s.peek(&in)
	if err == nil {
		s.ran, _ = s.Algo.choose(s.kind(), start)
		sort, _ := s.ran.engine()
		err = sort(s.Env(), in, s.Counted(out))
	}
	return s.explain(err)
}

// explain prefers a failure in temp space to whatever followed from it, and
// reports one that nothing has noticed.
func (s *Session) explain(err error) error { return cmp.Or(s.temp.Err(), err) }

// Counted returns out, behind the count that Balance checks.
func (s *Session) Counted(out ram.Sink) ram.Sink {
	kind := s.kind()
	return ram.SinkFunc(func(b ram.Batch) error {
		s.Stats.KeysOut.Add(int64(kind.Count(b)))
		s.outBytes += int64(len(b))
		if err := s.temp.Err(); err != nil {
			return err
		}
		return out.Write(b)
	})
}

// Balance checks that as many elements came out as went in.
func (s *Session) Balance() error {
	if in, out := s.Stats.KeysIn.Load(), s.Stats.KeysOut.Load()+s.Codec.Aside(); in != out {
		return fmt.Errorf("%d keys went in but %d came out, so the output was not committed; this is a bug in emsort, or faulty memory", in, out)
	}
	return s.temp.Err()
}

// Report returns the statistics of the session so far.
func (s *Session) Report() stats.Report {
	setup := stats.Setup{
		Algo: string(s.ran), Textbook: s.Textbook, MemoryBytes: s.Memory, BlockBytes: int64(s.layout.block),
		Direct: s.Disk.UsedDirect(), Workers: s.layout.workers, ElementBytes: 8,
	}
	if n := s.Stats.KeysOut.Load(); n > 0 {
		setup.ElementBytes = float64(s.outBytes) / float64(n)
	}
	return s.Stats.Report(setup)
}

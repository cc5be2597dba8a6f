package job

import (
	"errors"
	"math/rand/v2"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/engine"
	"emsort/internal/job/input"
	"emsort/internal/job/plan"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
	"emsort/internal/storage/temp"
)

// A Run is the memory, threads and disk of a job. Its steps are Open, Sort or
// Reduce, and Write. They must be called from one goroutine.
type Run struct {
	res  Resources
	data Data
	sys  System

	plan *plan.Plan
	team *ram.Team
	disk *blockfile.Disk
	temp *temp.Space
	rand *rand.Rand
	// codec is nil until enough is known of the inputs.
	codec codec.Codec
	// aside is nil unless the codec has asked for it.
	aside *codec.Aside

	// filter is that of reduce.Options.
	filter budget.Region

	// ran and engine are those of the last sort.
	ran    Algo
	engine *engine.Env
	ledger ledger
}

// withRun plans for the inputs, looks at them, and has a Run for the time of work.
// merging is as in plan.Request.
func withRun(spec Spec, sys System, merging bool, work func(*Run, *input.Set) error) (stats.Report, error) {
	list, err := input.Check(Paths(spec.Inputs, sys.Stdin))
	if err != nil {
		return stats.Report{}, err
	}
	sys.Stats.InputSize.Store(list.Size())
	r, err := newRun(spec.Resources, spec.Data, list.Size(), merging, sys)
	if err != nil {
		return stats.Report{}, err
	}
	defer r.Close()
	inputs, err := r.lookAt(list)
	if err == nil {
		defer inputs.Close()
		err = work(r, inputs)
	}
	var tooLong *codec.TooLong
	if errors.As(err, &tooLong) {
		tooLong.Halved = r.plan.ShortLines
	}
	if sys.Final {
		return stats.Report{}, err
	}
	return r.Report(), err
}

// Start sets up a Run for inputs that come later, of about so many bytes. It must
// be closed.
func Start(res Resources, data Data, inputSize int64, sys System) (*Run, error) {
	r, err := newRun(res, data, inputSize, false, sys)
	if err == nil {
		r.makeCodec(0)
	}
	return r, err
}

func newRun(res Resources, data Data, inputSize int64, merging bool, sys System) (*Run, error) {
	p, err := plan.New(plan.Request{
		Memory: res.Memory, Block: res.Block, Workers: res.Workers, Textbook: res.Textbook, CompressTemp: res.CompressTemp, Free: res.Free,
		InputSize: inputSize, RecordSize: data.RecordSize, IsText: data.IsText, Merging: merging,
	})
	if err != nil {
		return nil, err
	}
	for _, claim := range data.Reserved {
		p.Reserve(claim)
	}
	var filter budget.Region
	if data.Unique || data.Count {
		filter = p.TakeFilter()
	}
	if res.Textbook {
		sys.Seed = 0 // its counts are for comparing, so they should repeat
	}
	if data.Verbatim {
		sys.Codecs = nil
	}
	if sys.NewTeam == nil {
		sys.NewTeam = ram.NewTeam
	}
	disk := blockfile.NewDisk(blockfile.Config{
		FS: sys.FS, Stats: sys.Stats, Guard: sys.Guard, Direct: res.Direct, Block: p.Transfer, Stride: p.Stride, Threads: p.Threads,
		Foreground: sys.Foreground,
	})
	return &Run{
		res: res, data: data, sys: sys, ran: res.Algo, filter: filter,
		plan: p, team: sys.NewTeam(p.Workers), disk: disk, temp: temp.New(disk, res.TempDirs, p.Page), rand: rand.New(rand.NewPCG(sys.Seed, 0)),
	}, nil
}

// makeCodec makes the codec, for inputs whose decoders need up to so much.
func (r *Run) makeCodec(need int) {
	r.codec = r.data.NewCodec(r.data.Options, codec.Env{
		Team: r.team, Stats: r.sys.Stats, Memory: r.plan.SettleLines(need), Take: r.plan.Take, Aside: r.makeAside, Note: r.sys.Note, Disk: r.disk,
	})
}

// likelyKind returns the kind of the elements before an input has shown it.
func (r *Run) likelyKind() ram.Kind {
	if kind := r.codec.Kind(); kind != nil {
		return kind
	}
	return ram.NewKeys(r.team)
}

// Close ends the run's threads, and frees its memory and temp space.
func (r *Run) Close() {
	r.team.Close()
	idle := r.disk.Close()
	r.temp.Close()
	if idle && !r.sys.Final { // unless idle, a transfer on a pipe still has its buffer
		r.plan.Release()
	}
}

// Codec returns the format of the run's inputs and output.
func (r *Run) Codec() codec.Codec { return r.codec }

// Disk returns what performs and counts the run's transfers.
func (r *Run) Disk() *blockfile.Disk { return r.disk }

// Take sets memory aside for the rest of the run, out of the engine's share.
func (r *Run) Take(name string, size int) budget.Region {
	return r.plan.Take(budget.Claim{Name: name, Least: size})
}

// TakeRing is Take for the read-ahead or write-behind of one more file.
func (r *Run) TakeRing() budget.Region { return r.plan.TakeRing() }

// Report returns the statistics of the run so far.
func (r *Run) Report() stats.Report {
	setup := stats.Setup{
		Algo: string(r.ran), Textbook: r.res.Textbook, MemoryBytes: r.plan.Memory, BlockBytes: r.plan.Block,
		Direct: r.disk.UsedDirect(), Workers: r.plan.Workers, ElementBytes: ram.KeyBytes,
	}
	if written := r.ledger.written; written.Count > 0 {
		setup.ElementBytes = float64(written.Bytes) / float64(written.Count)
	}
	return r.sys.Stats.Report(setup)
}

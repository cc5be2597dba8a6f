package job

import (
	"cmp"
	"errors"

	"emsort/internal/blockfile"
	"emsort/internal/codec"
	"emsort/internal/codec/compress"
	"emsort/internal/engine"
	"emsort/internal/engine/reduce"
	"emsort/internal/job/input"
	"emsort/internal/job/output"
	"emsort/internal/kernel/ram"
)

// Open returns the elements of some files, one after the other. They are read
// through the plan's Ring and Stage, so they must be at their end or closed before
// Write's first element, and before the next Open.
func (r *Run) Open(paths ...blockfile.Path) (*codec.Chain, error) {
	list, err := input.Check(paths)
	if err != nil {
		return nil, err
	}
	inputs, err := r.lookAt(list)
	if err != nil {
		return nil, err
	}
	return r.chain(inputs)
}

func (r *Run) lookAt(list input.List) (*input.Set, error) {
	return input.NewSet(list, input.Config{
		Disk: r.disk, Codecs: r.sys.Codecs, Options: r.data.Options, IsText: r.data.IsText, Note: r.sys.Note, Expect: r.plan.Expect,
	})
}

// chain opens the first input before it plans: the window of a pipe bears on the
// length of a line.
func (r *Run) chain(inputs *input.Set) (*codec.Chain, error) {
	if err := inputs.Open(1, input.Through(r.plan.Ring)); err != nil {
		return nil, err
	}
	room := r.planDecoder(inputs)
	return inputs.Chain(r.codec, r.plan.Ring, r.plan.Stage, room)
}

// planDecoder makes the codec, if there is none yet, and room to decode one input at a time.
func (r *Run) planDecoder(inputs *input.Set) compress.Room {
	decoders, need := inputs.Decoders()
	if r.codec == nil {
		r.makeCodec(need)
	}
	room, _ := r.plan.Decoders(min(decoders, 1), need)
	return room
}

// reduction returns what -u, --count and --limit ask for.
func (r *Run) reduction() reduce.Options {
	d := r.data
	return reduce.Options{Unique: d.Unique, Count: d.Count, Limited: d.Limited, Limit: d.Limit, Canonical: r.codec.Canonical(), Filter: r.filter}
}

// SetLimit changes the most results of each later Sort or Reduce, under a --limit.
func (r *Run) SetLimit(limit int64) { r.data.Limit = limit }

// Written returns how many results Sort and Reduce have put out.
func (r *Run) Written() int64 { return r.ledger.written.Count }

// Sort sorts in to out, and applies -u, --count and --limit to that much of the
// result. Stats.KeysIn must count what in yields. It may be called again.
func (r *Run) Sort(in engine.Input, out reduce.Writer) error {
	return r.sortKind(r.codec.Kind(), in, out)
}

func (r *Run) sortKind(kind ram.Kind, in engine.Input, out reduce.Writer) error {
	aim := r.aim(kind, in)
	env := r.envToSort(kind, in, aim)
	r.engine = env
	start, err := r.res.Algo.peek(aim, &in)
	if err != nil {
		return r.blameTemp(err)
	}
	r.ran, _ = r.res.Algo.choose(kind, start)
	sort, model := r.ran.engine()
	if r.sys.Planned != nil {
		r.sys.Planned(model.ReadShare(aim, in.Size))
	}
	reduction := r.reduction()
	if !reduction.Any() {
		return r.blameTemp(sort(env, in, tally{r, kind, out, true}))
	}
	watched := func(e *engine.Env, in engine.Input, out ram.Sink) error {
		return sort(e, in, r.showingProgress(e.Kind, out))
	}
	dropped, err := reduce.Sort(env, watched, in, reduction, tally{r, kind, out, false})
	r.ledger.dropped += dropped
	return r.blameTemp(err)
}

// Reduce is Sort for elements that produce puts out in order already.
func (r *Run) Reduce(produce func(*engine.Env, ram.Sink) error, out reduce.Writer) error {
	kind, reduction := r.codec.Kind(), r.reduction()
	env, mem := r.envBeside(kind, func(k ram.Kind) int { return reduce.SinkBytes(k, reduction) })
	if !reduction.Any() {
		return r.blameTemp(produce(env, tally{r, kind, out, true}))
	}
	sink := reduce.NewSink(kind, r.team, reduction, mem, tally{r, kind, out, false})
	reduced := r.showingProgress(kind, sink)
	if r.data.Footer > 0 {
		reduced = UntilTheEnd(reduced) // the footers are still to come
	}
	err := produce(env, reduced)
	if errors.Is(err, reduce.ErrEnough) {
		r.ledger.stopped, err = true, nil
	}
	if err == nil {
		err = sink.Close()
	}
	r.ledger.dropped += sink.Dropped()
	return r.blameTemp(err)
}

// UntilTheEnd lets the input of a Reduce be read on, and so accounted for, when out
// has had enough.
func UntilTheEnd(out ram.Sink) ram.Sink {
	return ram.SinkFunc(func(b ram.Batch) error {
		if err := out.Write(b); !errors.Is(err, reduce.ErrEnough) {
			return err
		}
		return nil
	})
}

// blameTemp prefers a failure in temp space to whatever followed from it, and
// reports one that nothing has noticed.
func (r *Run) blameTemp(err error) error { return cmp.Or(r.temp.Err(), err) }

// Write encodes what produce puts out through Sort and Reduce, and commits the
// file. It takes over the Ring and the Stage with the first element, and must be
// the run's last use of temp space.
func (r *Run) Write(out *output.Output, produce func(codec.Writer) error) error {
	r.startOutput(out)
	if err := r.encode(out, r.codec, false, produce); err != nil {
		return err
	}
	return r.commit(out)
}

func (r *Run) createOutput(name *string) (*output.Output, error) {
	return output.Create(r.disk, name, r.sys.Stdout, r.res.TempDirs[0], r.sys.Codecs != nil)
}

func (r *Run) checkFormat(out *output.Output) error {
	return out.CheckFormat(r.codec, r.data.Options, r.data.IsText, r.sys.Note)
}

// startOutput must come before an engine gets its memory.
func (r *Run) startOutput(out *output.Output) {
	out.Aside = r.aside
	out.Start(r.plan.Ring, r.team, r.temp)
	if out.Compression != compress.None {
		out.Compress(r.sys.Codecs, r.plan.Encoder())
	}
}

// drainBytes is a batch that gives every worker a share, and stays in the cache.
const drainBytes = 1 << 20

// drain sends all of src to out, through an engine's memory.
func drain(env *engine.Env, src ram.Source, out ram.Sink) error {
	return ram.Drain(src, ram.Batch(env.Mem[:min(len(env.Mem), drainBytes)]), out)
}

// encode writes what produce puts out, in c's format. complete says that produce
// reads all its input first, and drops none of it.
func (r *Run) encode(out *output.Output, c codec.Codec, complete bool, produce func(codec.Writer) error) error {
	if complete {
		return out.Encode(c, r.plan.Stage, r.sys.Stats.KeysIn.Load, produce)
	}
	if !out.NeedsCount(c) {
		return out.Encode(c, r.plan.Stage, nil, produce)
	}
	kept := r.newSpool(c.Kind())
	if err := produce(kept); err != nil {
		return err
	}
	keys, err := kept.Reread()
	if err != nil {
		return err
	}
	return out.Encode(c, r.plan.Stage, kept.Count, func(w codec.Writer) error { return drain(r.Env(), keys, w) })
}

// commit ends the output, empties temp space, and puts the file in place.
func (r *Run) commit(out *output.Output) error {
	if err := cmp.Or(out.End(), r.temp.Err(), r.balance()); err != nil {
		return err
	}
	r.sys.Stats.Enter("commit")
	r.temp.Discard()
	if err := out.File.Commit(); err != nil {
		return err
	}
	r.codec.Finish()
	return nil
}

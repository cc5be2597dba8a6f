package job

import (
	"errors"
	"fmt"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/engine/reduce"
	"emsort/internal/kernel/ram"
)

// A ledger accounts for the elements that have gone in.
type ledger struct {
	written ram.Size
	// dropped were left out by -u, --count or --limit.
	dropped int64
	// aside go round the engine, and are added by the codec.
	aside int64
	// stopped is set if --limit was reached with some input unread.
	stopped bool
}

// balance checks that every element that went in is accounted for.
func (r *Run) balance() error {
	l := r.ledger
	in, out := r.sys.Stats.KeysIn.Load(), l.written.Count+l.dropped+l.aside
	if in != out && !l.stopped {
		return fmt.Errorf("%d keys went in but %d came out, so the output was not committed; this is a bug in emsort, or faulty memory", in, out)
	}
	return nil
}

// A tally is a reduce.Writer that enters what passes in the ledger.
type tally struct {
	run  *Run
	kind ram.Kind
	out  reduce.Writer
	// progress is set if what passes is also what leaves the engine.
	progress bool
}

func (t tally) enter(b ram.Batch) error {
	size := ram.SizeOfWide(t.kind, t.run.team, b)
	t.run.ledger.written = t.run.ledger.written.Plus(size)
	if t.progress {
		t.run.sys.Stats.KeysOut.Add(size.Count)
	}
	return t.run.temp.Err()
}

func (t tally) Write(b ram.Batch) error {
	if err := t.enter(b); err != nil {
		return err
	}
	return t.out.Write(b)
}

func (t tally) WriteCounted(b ram.Batch, counts []int64) error {
	if err := t.enter(b); err != nil {
		return err
	}
	return t.out.WriteCounted(b, counts)
}

// showingProgress returns out, behind the count of what leaves the engine.
func (r *Run) showingProgress(kind ram.Kind, out ram.Sink) ram.Sink {
	return ram.SinkFunc(func(b ram.Batch) error {
		r.sys.Stats.KeysOut.Add(int64(kind.Count(b)))
		return out.Write(b)
	})
}

// reduction returns what -u, --count and --limit ask for.
func (r *Run) reduction() reduce.Options {
	d := r.data
	return reduce.Options{Unique: d.Unique, Count: d.Count, Limited: d.Limited, Limit: d.Limit, Canonical: r.codec.Canonical()}
}

// Sort sorts in to out, and applies -u, --count and --limit to that much of the
// result. Stats.KeysIn must count what in yields. It may be called again.
func (r *Run) Sort(in engine.Input, out reduce.Writer) error {
	return r.sortKind(r.codec.Kind(), in, out)
}

func (r *Run) sortKind(kind ram.Kind, in engine.Input, out reduce.Writer) error {
	env := r.envFor(kind)
	start, err := r.plan.Algo.peek(env.Shape, &in)
	if err != nil {
		return r.blameTemp(err)
	}
	r.ran, _ = r.plan.Algo.choose(kind, start)
	if r.sys.Planned != nil {
		r.sys.Planned(readShare(r.ran, env.Shape, in.Size))
	}
	sort, _ := r.ran.engine()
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

// Reduce is Sort for elements that produce puts out in order already. produce
// may use Env, but must not Take.
func (r *Run) Reduce(produce func(ram.Sink) error, out reduce.Writer) error {
	kind, reduction := r.codec.Kind(), r.reduction()
	if !reduction.Any() {
		return r.blameTemp(produce(tally{r, kind, out, true}))
	}
	return r.borrow(reduce.SinkBytes(kind, reduction), func(mem budget.Region) error {
		sink := reduce.NewSink(kind, r.team, reduction, mem, tally{r, kind, out, false})
		err := produce(r.showingProgress(kind, sink))
		if errors.Is(err, reduce.ErrEnough) {
			r.ledger.stopped, err = true, nil
		}
		if err == nil {
			err = sink.Close()
		}
		r.ledger.dropped += sink.Dropped()
		return r.blameTemp(err)
	})
}

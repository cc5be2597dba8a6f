package job

import (
	"fmt"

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
		r.sys.Stats.KeysOut.Add(ram.SizeOfWide(kind, r.team, b).Count)
		return out.Write(b)
	})
}

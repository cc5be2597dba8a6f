// Package reduce is -u, --count and --limit, for every kind of element. Of
// elements that tie, the first in the input is kept.
//
// Sort drops what it can while it reads. A cut-off drops what is past a limit,
// a hash filter drops copies, and what is left is merged, a load at a time, into
// a sorted set in the engine's memory. While that set holds no more than M/2
// bytes, no engine runs and no temp space is used. When it outgrows that, it
// becomes the engine's first load where it lies, and a Sink does the rest on the
// engine's output. An input that is seen to have too many values is handed over
// unsorted, so it costs little more than a plain sort.
package reduce

import (
	"errors"
	"fmt"
	"io"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// Options say what to leave out.
type Options struct {
	// Unique keeps one element of each value. Count does too, and gives the
	// number of its ties with it.
	Unique, Count bool
	// If Limited, only the first Limit results are wanted.
	Limited bool
	Limit   int64
	// Canonical, if not nil, maps bare keys that are neighbours in the order and
	// have one value to one of them. The least that the input has is kept.
	Canonical func(key uint64) uint64
	// Filter is FilterBytes of memory for the hash filter, if the engine's can grow.
	// Otherwise the filter takes the end of that.
	Filter budget.Region
}

// Any reports whether o leaves anything out.
func (o Options) Any() bool { return o.distinct() || o.Limited }

// distinct reports whether ties become one element.
func (o Options) distinct() bool { return o.Unique || o.Count }

// A Writer takes the results: through WriteCounted with Options.Count, and
// otherwise through Write.
type Writer interface {
	ram.Sink
	// WriteCounted takes a count for each element of b. It may overwrite both,
	// and must keep neither.
	WriteCounted(b ram.Batch, counts []int64) error
}

// Sort stands in for sort(e, in, out), and uses no memory but e's and o's. It calls sort
// at most once, with less of that. It reads all of the input before it writes.
//
// It returns how many elements it left out. Each step counts its own, so the
// caller can still check that none was lost.
func Sort(e *engine.Env, sort engine.Sorter, in engine.Input, o Options, out Writer) (dropped int64, err error) {
	if !o.Any() {
		return 0, sort(e, in, out)
	}
	e.Stats.Enter(engine.PhaseRead)
	if o.Limited && o.Limit == 0 {
		e.Settle()
		return dropAll(e, in)
	}
	r := newReducer(e, o)
	whole, err := r.collect(in)
	e.Settle()
	if err != nil {
		return 0, err
	}
	results := &summingWriter{Writer: out}
	if whole {
		err = r.finish(results)
		in = engine.Input{Source: &ram.Chain{}}
	}
	if !whole || errors.Is(err, errNoRoom) {
		err = r.handOver(sort, in, results)
	}
	if err == nil && o.Count && !o.Limited && results.sum != r.seen.Count {
		err = fmt.Errorf("%d elements went in but their counts add up to %d; %w", r.seen.Count, results.sum, errBug)
	}
	return r.dropped, err
}

var errBug = errors.New("this is a bug in emsort, or faulty memory")

// dropAll reads an input to its end, so that a bad one is still an error.
func dropAll(e *engine.Env, src ram.Source) (dropped int64, err error) {
	for {
		n, err := readSome(src, ram.Batch(e.Mem), stepBytes(e))
		if err == io.EOF {
			return dropped, nil
		}
		if err != nil {
			return 0, err
		}
		dropped += int64(e.Kind.Count(ram.Batch(e.Mem[:n])))
	}
}

// readSome reads up to step bytes into dst, or more if one element takes more.
func readSome(src ram.Source, dst ram.Batch, step int) (int, error) {
	for len(dst) >= ram.Grain {
		n, err := src.Read(dst[:min(step, len(dst))])
		if !errors.Is(err, io.ErrShortBuffer) || step >= len(dst) {
			return n, err
		}
		step *= 4
	}
	return 0, io.ErrShortBuffer
}

// A summingWriter adds up the counts that pass.
type summingWriter struct {
	Writer
	sum int64
}

func (w *summingWriter) WriteCounted(b ram.Batch, counts []int64) error {
	for _, count := range counts {
		w.sum += count
	}
	return w.Writer.WriteCounted(b, counts)
}

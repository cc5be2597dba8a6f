package cluster

import (
	"cmp"
	"errors"
	"io"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/engine"
	"emsort/internal/job"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/publish"
)

// readBytes is how much is read at a time from the data files: enough to spread
// the cost of a call, and little enough to stay in the cache.
const readBytes = 256 << 10

// A shareWriter puts out the pieces of one share.
type shareWriter struct {
	*task
	census      *census
	splitters   []ram.Batch
	ring, carry budget.Region
	// oneTies counts the results that have gone round the Run.
	oneTies int64
}

func (t *task) sort() (*result, error) { return t.sortShare(stageSort, t.limit()) }

// sortShare sorts one worker's share, and writes up to most results: at their offset
// in the output, or to the stage's data file if that offset is not known yet.
func (t *task) sortShare(stage Stage, most int64) (*result, error) {
	c, err := t.m.takeCensus(t.m.tiesAt(t.index), t.m.tiesAt(t.index+1))
	if err != nil {
		return nil, err
	}
	mine := c.share(t.index, t.ties())
	w := &shareWriter{task: t, census: c, splitters: t.holdSplitters(), ring: t.TakeRing(), carry: t.Take("element", max(t.kind.Longest(), readBytes))}
	if !t.reduces() {
		most = min(most, t.limit()-mine.before.Count)
	}
	r := &result{Share: &mine.tally}
	write := func(file *publish.Output) error {
		out := t.m.encodedTo(file, t.index > 0 || !t.writesPreamble())
		err := t.Write(out, func(to codec.Writer) error { return w.write(mine.pieces, most, to) })
		if t.data.Limited {
			r.Written = w.results()
		}
		return err
	}
	if t.m.Placed {
		file, err := t.createData(stage)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		err = write(file)
		r.Bytes = file.Size()
		return r, err
	}
	offset, size := mine.before.Bytes, mine.Bytes
	if header := int64(len(t.Codec().Preamble(0))); t.writesPreamble() && t.index == 0 {
		size += header
	} else if t.writesPreamble() {
		offset += header
	}
	return r, t.writePart(r, offset, size, c.before[len(c.subsets)].Bytes, write)
}

// writesPreamble reports whether that is the start of the first share.
func (t *task) writesPreamble() bool { return !t.isCounted() && !t.m.Framed }

func (w *shareWriter) results() int64 { return w.Written() + w.oneTies }

// write puts out up to most results.
func (w *shareWriter) write(pieces []piece, most int64, out codec.Writer) (err error) {
	for _, p := range pieces {
		left := most - w.results()
		w.SetLimit(left)
		switch {
		case left <= 0:
			return nil
		case !isTies(p.subset):
			err = w.sortRange(p.subset, out)
		case w.reduces() && p.from == 0:
			err = w.writeOneTie(p.subset, out)
		case w.reduces(): // an earlier worker speaks for them all
		case w.ties() == tiesCounted:
			err = w.repeatTies(p.subset, min(p.to-p.from, left), out)
		default:
			err = w.copyTies(p, out)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// read gives use the elements of some extents of a subset. It must take them all.
func (w *shareWriter) read(subset int, extents []extent, want tally, use func(ram.Source) error) error {
	r := &subsetReader{shareWriter: w, subset: subset, checksum: checksumFor(w.kind), extents: extents, want: want}
	w.stats.CountTransfers(int(want.Count))
	err := use(ram.Whole(w.kind, r, w.carry))
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = w.m.dir.damaged()
	}
	return cmp.Or(err, r.close())
}

// sortRange sorts what lies between two splitters.
func (w *shareWriter) sortRange(subset int, out codec.Writer) error {
	// Unless their order counts, each worker starts with a different file.
	first, extents := w.index, make([]extent, len(w.census.files))
	if w.kind.Stable() {
		first = 0
	}
	for i := range extents {
		extents[i] = extent{file: (first + i) % len(extents), length: -1}
	}
	want := w.census.subsets[subset]
	w.stats.KeysIn.Add(want.Count)
	return w.read(subset, extents, want, func(src ram.Source) error {
		return w.Sort(engine.Input{Source: src, Size: ram.Size{Bytes: want.Held, Count: want.Count}, Exact: true}, out)
	})
}

func (w *shareWriter) repeatTies(subset int, count int64, out codec.Writer) error {
	w.stats.KeysIn.Add(count)
	return w.Reduce(func(env *engine.Env, sink ram.Sink) error {
		return engine.Repeat(w.splitters[subset/2], count, ram.Batch(env.Mem), job.UntilTheEnd(sink))
	}, out)
}

// drain sends some segments of a subset to sink, through mem.
func (w *shareWriter) drain(subset int, segments []storedSegment, mem budget.Region, sink ram.Sink) error {
	var extents []extent
	var want tally
	for _, s := range segments {
		extents, want = append(extents, s.extent), want.plus(s.tally)
	}
	return w.read(subset, extents, want, func(src ram.Source) error {
		return ram.Drain(src, ram.TakeBatch(&mem, min(len(w.carry), len(mem))), sink)
	})
}

func (w *shareWriter) copyTies(p piece, out codec.Writer) error {
	segments := w.census.stored[p.subset][p.from:p.to]
	for _, s := range segments {
		w.stats.KeysIn.Add(s.Count)
	}
	return w.Reduce(func(env *engine.Env, sink ram.Sink) error {
		// Past a limit it reads on, since only the last bytes prove the checksum.
		return w.drain(p.subset, segments, env.Mem, job.UntilTheEnd(sink))
	}, out)
}

// writeOneTie writes the first of the ties of a splitter, for -u or --count.
func (w *shareWriter) writeOneTie(subset int, out codec.Writer) error {
	w.oneTies++
	write := func(elem ram.Batch) error {
		if w.data.Count {
			return out.WriteCounted(elem, []int64{w.census.subsets[subset].Count})
		}
		return out.Write(elem)
	}
	if w.ties() == tiesCounted {
		return write(w.splitters[subset/2])
	}
	return w.drain(subset, w.census.stored[subset][:1], w.Env().Mem, ram.SinkFunc(write))
}

package checked

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/textio"
	"emsort/internal/kernel/ram"
	"emsort/internal/key"
)

// shareBytes is the least text worth waking a worker to check.
const shareBytes = 16 << 10

// A reader checks the lines of each Read where they have landed, and closes the
// gaps of those that it drops.
type reader struct {
	codec.Reader
	codec  *checkedCodec
	cursor *textio.Cursor
	// last is what has become of the lines of the last Read.
	last    tally
	divider textio.Divider[tally]
}

func (r *reader) Read(dst ram.Batch) (int, error) {
	for {
		n, err := r.Reader.Read(dst)
		if err == nil {
			err = r.check(dst[:n])
		}
		if err != nil {
			return 0, err
		}
		n, dropped := r.last.closeGaps(dst[:n])
		r.codec.dropped += int64(r.last.bad)
		r.codec.env.Stats.KeysIn.Add(-int64(dropped))
		if n > 0 {
			return n, nil
		}
	}
}

// check goes through text on all workers, and alone through each line that needs care.
func (r *reader) check(text []byte) (err error) {
	r.last = tally{gaps: r.last.gaps[:0]}
	for at := 0; at < len(text) && err == nil; {
		shares, end := r.divider.Do(text, at, func(from, to int, t *tally) int {
			s := share{tally{gaps: t.gaps[:0]}, r.cursor.Ends, text[:to:to], from}
			s.check(r.codec)
			*t = s.tally
			return s.read
		})
		for _, s := range shares {
			r.last.add(s.Result)
		}
		if at = end; at < len(text) {
			at, err = r.takeLine(text, at)
		}
	}
	return err
}

// takeLine deals with the line at an offset, which is the first of its kind, and
// returns where to go on.
func (r *reader) takeLine(text []byte, at int) (next int, err error) {
	c := r.codec
	line, size := r.cursor.Cut(text[at:])
	number, _ := r.Reader.Locate(r.last.lines, text[at:][:size])
	where := r.cursor.WhereLine(number, textio.HurriedLimit)
	for _, rule := range c.options.Rules {
		if rule.Judge(line) != key.Bad {
			continue
		}
		if !c.options.SkipBad {
			return 0, fmt.Errorf("%s: %s%s", r.cursor.WhereLine(number, textio.CountLimit), rule.Fault(line), r.remedy(number))
		}
		c.firstDropped = where // the workers drop it now
		return at, nil
	}
	for _, l := range c.learners {
		if err := l.Learn(line, where); err != nil {
			return 0, err
		}
	}
	r.last.lines++
	return at + size, nil
}

// remedy is the advice for a bad line. If the first is bad, all may be.
func (r *reader) remedy(line int64) string {
	if line == 1 {
		return ""
	}
	return "; --skip-bad-lines drops such lines"
}

func (r *reader) Locate(i int, line ram.Batch) (int64, []byte) {
	for _, g := range r.last.gaps {
		if int(g.first) <= i {
			i += int(g.lines)
		}
	}
	return r.Reader.Locate(i, line)
}

func (r *reader) File() codec.File {
	if f := r.Reader.File(); f != nil {
		return file{f, r}
	}
	return nil
}

// A file keeps bad lines out of its samples, so that no key ever sees one.
type file struct {
	codec.File
	reader *reader
}

func (f file) Sample(dst ram.Batch, spots int, scratch budget.Region, rng *rand.Rand) (int, error) {
	n, err := f.File.Sample(dst, spots, scratch, rng)
	kept := dst[:0]
	for text := dst[:n]; len(text) > 0; {
		line, size := f.reader.cursor.Cut(text)
		if f.reader.codec.judge(line) != key.Bad {
			kept = append(kept, text[:size]...)
		}
		text = text[size:]
	}
	return len(kept), err
}

func (r *reader) Unaligned() ram.Source { return &unaligned{reader: r} }

// An unaligned reads a line that does not fit to the heap, since it has to be
// checked as a whole. One alone may pass codec.MostWaiting.
type unaligned struct {
	*reader
	pending []byte
}

func (u *unaligned) Read(dst ram.Batch) (int, error) {
	c := u.codec
	for room := dst; len(u.pending) == 0 && len(dst) > 0; {
		n, err := u.reader.Read(room)
		switch {
		case errors.Is(err, io.ErrShortBuffer):
			_, size, _ := u.cursor.Line()
			if c.waiting+size > max(codec.MostWaiting, u.cursor.Longest()) {
				return 0, fmt.Errorf("%s: the lines here are too long for -m; sort the inputs without it", u.cursor.Where())
			}
			room = make([]byte, size)
		case err != nil || len(room) == len(dst):
			return n, err
		default:
			u.pending, c.waiting = room[:n], c.waiting+n
		}
	}
	n := copy(dst, u.pending)
	if u.pending, c.waiting = u.pending[n:], c.waiting-n; len(u.pending) == 0 {
		u.pending = nil
	}
	return n, nil
}

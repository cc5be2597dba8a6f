package checked

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"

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
	last   progress
	shares []share
}

func (r *reader) Read(dst ram.Batch) (int, error) {
	for {
		n, err := r.Reader.Read(dst)
		if err != nil {
			return 0, err
		}
		r.last = progress{gaps: r.last.gaps[:0]}
		for text := dst[:n]; r.last.read < n; {
			if r.checkShares(text); r.last.read < n {
				if err := r.takeLine(text); err != nil {
					return 0, err
				}
			}
		}
		r.codec.dropped += int64(r.last.bad)
		r.codec.env.Stats.KeysIn.Add(-int64(r.last.dropped))
		if r.last.written > 0 {
			return r.last.written, nil
		}
	}
}

// checkShares goes on through text on all workers, up to a line that needs care.
// The shares after that line are checked again, and so must stay as they are: only
// the join moves lines.
func (r *reader) checkShares(text []byte) {
	c, rest := r.codec, text[r.last.read:]
	count := c.env.Team.Shares(len(rest), shareBytes)
	r.shares = slices.Grow(r.shares[:0], count)[:count]
	from := 0
	for i := range r.shares {
		to := r.cursor.After(rest, max(len(rest)*(i+1)/count, from))
		r.shares[i] = share{text: rest[from:to:to], drops: r.shares[i].drops[:0]}
		from = to
	}
	c.env.Team.Do(count, func(_, i int) { r.shares[i].check(c, r.cursor.Ends) })
	for _, s := range r.shares {
		r.last.join(text, s)
		if s.read < len(s.text) {
			return
		}
	}
}

// takeLine deals with the next line, which is the first of its kind.
func (r *reader) takeLine(text []byte) error {
	c, p := r.codec, &r.last
	line, size := r.cursor.Cut(text[p.read:])
	number, _ := r.Reader.Locate(p.kept+p.dropped, text[p.read:][:size])
	where := r.cursor.WhereLine(number, textio.HurriedLimit)
	for _, rule := range c.options.Rules {
		if rule.Judge(line) != key.Bad {
			continue
		}
		if !c.options.SkipBad {
			return fmt.Errorf("%s: %s%s", r.cursor.WhereLine(number, textio.CountLimit), rule.Fault(line), r.remedy(number))
		}
		c.firstDropped = where // the workers drop it now
		return nil
	}
	for _, l := range c.learners {
		if err := l.Learn(line, where); err != nil {
			return err
		}
	}
	p.keep(text, size, 1)
	return nil
}

// remedy is the advice for a bad line. If the first is bad, all may be.
func (r *reader) remedy(line int64) string {
	if line == 1 {
		return ""
	}
	return "; --skip-bad-lines drops such lines"
}

func (r *reader) Locate(i int, line ram.Batch) (int64, []byte) {
	dropped := 0
	for _, g := range r.last.gaps {
		if int(g.after) <= i {
			dropped += int(g.lines)
		}
	}
	return r.Reader.Locate(i+dropped, line)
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
	var p progress
	for p.read < n {
		if line, size := f.reader.cursor.Cut(dst[p.read:n]); f.reader.codec.judge(line) == key.Bad {
			p.read += size
		} else {
			p.keep(dst, size, 1)
		}
	}
	return p.written, err
}

func (r *reader) Unaligned() ram.Source { return &unaligned{reader: r} }

// mostWaiting bounds the lines that wait on the heap while a merge reads other
// inputs, unless one line may be longer. It is a part of budget.Overhead.
const mostWaiting = 4 << 20

// An unaligned reads a line that does not fit to the heap, since it has to be
// checked as a whole.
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
			if c.waiting+size > max(mostWaiting, u.cursor.Longest()) {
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

package lines

import (
	"io"
	"sync/atomic"

	"emsort/internal/codec"
	"emsort/internal/codec/stream"
	"emsort/internal/codec/textio"
	"emsort/internal/kernel/ram"
)

const (
	// shareBytes is the least text worth waking a worker to copy.
	shareBytes = 64 << 10
	// cachedBytes are counted right after they are copied, while in the first cache.
	cachedBytes = 16 << 10
)

type reader struct {
	codec *lineCodec
	lines *textio.Cursor
	file  file
	// runs are the lines of the last Read, and before is the number of those before them.
	runs   textio.Runs
	before int64
	// ifOneLine is what to note if the input turns out to be a single line.
	ifOneLine string
}

// start goes to the first line to sort, and looks at what follows.
func (r *reader) start() error {
	c, in := r.codec, r.lines.Stream()
	look := !c.options.Verbatim && !in.IsPart()
	head, err := in.Head()
	if err != nil {
		return err
	}
	if look { // before a header can swallow all of an input that has no ends
		c.noteOnce(in.Name(), c.doubtOfEnds(head))
	}
	if err := c.margins.Read(r.lines); err != nil {
		return err
	}
	in = r.lines.Stream()
	if head, err = in.Head(); err != nil {
		return err
	}
	r.file = newFile(c, in, head)
	if look {
		c.noteOnce(in.Name(), c.doubt(head))
		r.ifOneLine = c.doubtOfOneLine(head)
	}
	return nil
}

func (r *reader) Read(dst ram.Batch) (n int, err error) {
	if r.runs, err = r.lines.Runs(r.runs, len(dst)); err != nil {
		return 0, err
	}
	r.before = r.lines.Lines() - int64(len(r.runs)-1)
	return r.take(dst, r.runs...), nil
}

// take joins runs of text that were read in dst, and counts the lines that end in them.
func (r *reader) take(dst []byte, runs ...[]byte) int {
	size := 0
	for _, run := range runs {
		size += len(run)
	}
	var lines atomic.Int64
	c := r.codec
	shares := c.env.Team.Shares(size, shareBytes)
	c.env.Team.Do(shares, func(_, i int) {
		count, start, from, to := 0, 0, size*i/shares, size*(i+1)/shares
		for _, run := range runs {
			for stop := min(start+len(run), to); from < stop; {
				piece := run[from-start : min(from+cachedBytes, stop)-start]
				copy(dst[from:], piece)
				count, from = count+c.config.Count(piece), from+len(piece)
			}
			start += len(run)
		}
		lines.Add(int64(count))
	})
	r.lines.Count(int(lines.Load()))
	c.env.Stats.CountInput(int(lines.Load()))
	return size
}

func (r *reader) Locate(i int, line ram.Batch) (int64, []byte) {
	comments := 0
	for left := i; comments < len(r.runs)-1; comments++ {
		if left -= r.codec.config.Count(r.runs[comments]); left < 0 {
			break
		}
	}
	return r.before + int64(i+comments) + 1, line[:len(line)-1]
}

func (r *reader) File() codec.File {
	if r.lines.Stream().Size() < 0 {
		return nil
	}
	return r.file
}

// Cursor implements textio.Lender.
func (r *reader) Cursor() *textio.Cursor { return r.lines }

// Rest implements codec.Resumer.
func (r *reader) Rest() *stream.Stream { return r.lines.Rest() }

func (r *reader) Layout() codec.Layout { return layout }
func (r *reader) Name() string         { return r.lines.Stream().Name() }

func (r *reader) Close() error {
	if r.lines.Lines() == 1 && r.lines.Stream().IsAtEnd() {
		r.codec.noteOnce(r.Name(), r.ifOneLine)
	}
	return r.lines.Stream().Close()
}

func (r *reader) Unaligned() ram.Source { return &unaligned{reader: r} }

// shownBytes is more of a line than a message shows.
const shownBytes = 64

// An unaligned reads straight from the stream, and only keeps track of lengths.
type unaligned struct {
	*reader
	// open is the bytes read of a line that has not ended, and front its first few.
	open    int
	front   []byte
	failure error
}

func (u *unaligned) Read(p ram.Batch) (int, error) {
	if u.failure != nil || len(p) == 0 {
		return 0, u.failure
	}
	data, err := u.lines.Peek(u.open == 0, len(p))
	if err == io.EOF && u.open > 0 {
		u.open = 0
		return u.take(p, []byte{u.lines.Terminator}), nil
	} else if err != nil {
		return 0, err
	}
	data = u.allowed(data)
	if len(data) == 0 {
		u.failure = u.lines.TooLong(u.front, int64(u.open))
		return 0, u.failure
	}
	u.lines.Stream().Skip(len(data))
	return u.take(p, data), nil
}

// allowed returns the front of data in which no line gets too long, and takes
// note of the line that is open at its end.
func (u *unaligned) allowed(data []byte) []byte {
	longest := u.lines.Longest()
	ended := 0
	if _, size := u.lines.Cut(data); size > 0 && size <= longest-u.open {
		ended = size + len(u.lines.WholeWithin(data[size:], longest))
		u.open, u.front = 0, u.front[:0]
	}
	// The open line must leave room for its terminator.
	open := data[ended:]
	open = open[:min(len(open), longest-1-u.open)]
	u.open += len(open)
	u.front = append(u.front, open[:min(len(open), shownBytes-len(u.front))]...)
	return data[:ended+len(open)]
}

package lines

import (
	"math/rand/v2"

	"emsort/internal/budget"
	"emsort/internal/codec/stream"
	"emsort/internal/kernel/ram"
)

// estimateBytes is how much text the mean length of a line is taken from.
const estimateBytes = 256 << 10

// A file is the codec.File of lines.
type file struct {
	codec *lineCodec
	in    *stream.Stream
	start int64
	mean  float64 // the bytes of a line, going by the first
}

func newFile(c *lineCodec, in *stream.Stream, head []byte) file {
	head = head[:min(len(head), estimateBytes)]
	if whole := c.config.Whole(head); len(whole) > len(head)/2 {
		head = whole
	}
	return file{codec: c, in: in, start: in.Offset(), mean: max(float64(len(head))/float64(max(c.config.Count(head), 1)), 1)}
}

func (f file) Extent() (start, end int64) { return f.start, f.in.Size() }

func (f file) Estimate(bytes int64) (size ram.Size, exact bool) {
	bytes -= f.start
	if bytes <= 0 {
		return ram.Size{}, false
	}
	return ram.Size{Bytes: bytes, Count: max(int64(float64(bytes)/f.mean), 1)}, false
}

func (f file) Boundary(at int64, scratch budget.Region) (int64, error) {
	if at <= f.start {
		return f.start, nil
	}
	return f.codec.config.Boundary(f.in, at-1, scratch)
}

// A window is the offsets from and up to to, at which sampled lines start.
type window struct{ from, to int64 }

// windows returns one of a width at random in each of n equal parts of the file.
// One that reaches past its part is cut short, so that every offset is as likely
// as any other to be in one, and none is in two.
func (f file) windows(n, width int64, rng *rand.Rand) []window {
	size := f.in.Size() - f.start
	n = min(n, (size+width-1)/width)
	windows := make([]window, n)
	for i := range n {
		part := window{f.start + size/n*i + size%n*i/n, f.start + size/n*(i+1) + size%n*(i+1)/n}
		windows[i] = part
		if part.to-part.from > width {
			from := part.from - width + 1 + rng.Int64N(part.to-part.from+width-1)
			windows[i] = window{max(from, part.from), min(from+width, part.to)}
		}
	}
	return windows
}

func (f file) Sample(dst ram.Batch, spots int, scratch budget.Region, rng *rand.Rand) (int, error) {
	// The windows are meant to fill most of dst. Each should hold a line or two.
	room, mean := int64(len(dst))*3/4, int64(f.mean)+1
	count := min(int64(spots), max(room/mean, 1))
	if count <= 0 {
		return 0, nil
	}
	width := max(min(max(budget.Align-2*mean, 2*mean), room/count), 1)
	windows := f.windows(count, width, rng)
	offsets := make([]int64, len(windows))
	for i, w := range windows {
		offsets[i] = max(w.from-1, f.start) // the byte before tells whether a line starts
	}
	s := sampler{file: f, dst: dst[:0:len(dst)]}
	// A span starts up to a page early, and mostly holds the end of the last line.
	err := f.in.Visit(offsets, int(budget.Align+width+2*mean)-2, scratch, func(i int, span stream.Span) error {
		return s.take(windows[i], offsets[i], span)
	})
	f.codec.env.Stats.CountTransfers(f.codec.kind.Count(s.dst))
	return len(s.dst), err
}

// A sampler collects the lines that start within windows, each to its end.
type sampler struct {
	file
	dst ram.Batch

	window window
	at     int64 // the offset of the next byte to be fed
	// open is where in dst the line that is being taken starts, or -1 while the
	// bytes belong to a line that is not wanted.
	open int
}

// take adds the lines of a window, from a span that holds its offset.
func (s *sampler) take(w window, offset int64, span stream.Span) error {
	s.window, s.at, s.open = w, offset, -1
	if w.from == s.start {
		s.open = len(s.dst)
	}
	done := s.feed(span.Data[offset-span.Offset:])
	if !done {
		err := s.in.Scan(s.at, span.Spare, func(data []byte) bool {
			done = s.feed(data)
			return done
		})
		if err != nil {
			return err
		}
	}
	if !done && s.open >= 0 && s.open < len(s.dst) { // the file's last line has no end
		s.feed([]byte{s.codec.config.Terminator})
	}
	return nil
}

// feed takes the next bytes of the file, and reports whether the window is done.
// It drops a comment, and a line that dst has no room for or that is too long to sort.
func (s *sampler) feed(data []byte) (done bool) {
	for len(data) > 0 {
		_, size := s.codec.config.Cut(data)
		ends := size > 0
		if !ends {
			size = len(data)
		}
		isComment := s.open == len(s.dst) && s.codec.margins.IsComment(data)
		if s.open >= 0 && (isComment || len(s.dst)+size > min(cap(s.dst), s.open+len(s.codec.config.Carry))) {
			s.dst, s.open = s.dst[:s.open], -1
		}
		if s.open >= 0 {
			s.dst = append(s.dst, data[:size]...)
		}
		data, s.at = data[size:], s.at+int64(size)
		if s.at >= s.window.to && (ends || s.open < 0) {
			return true
		}
		if ends {
			s.open = len(s.dst)
		}
	}
	return false
}

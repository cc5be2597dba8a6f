package textio

import (
	"bytes"
	"fmt"
	"hash/maphash"
	"io"
	"slices"

	"emsort/internal/codec"
	"emsort/internal/codec/stream"
	"emsort/internal/kernel/ram"
)

// Prefixes are what comments start with. None is empty, or holds a line end.
type Prefixes []string

// Start reports whether text starts with one of them.
func (p Prefixes) Start(text []byte) bool {
	for _, prefix := range p {
		if len(text) >= len(prefix) && text[0] == prefix[0] && string(text[:len(prefix)]) == prefix {
			return true
		}
	}
	return false
}

// AreNext is Start for a stream, which stays where it is. A failure of that stays
// there for the next Peek.
func (p Prefixes) AreNext(in *stream.Stream) bool { return slices.ContainsFunc(p, in.StartsWith) }

// Comments moves the lines of --comment, and titles, to the top of the output. A
// line may be of any length.
type Comments struct {
	Prefixes
	ends  Ends
	note  func(string)
	aside *codec.Aside
	// LineEnd is for a last line that has none, and unless KeepEnds is set, for all.
	LineEnd  string
	KeepEnds bool

	seed maphash.Seed
	// first stands for the leading comments of the first input that had any.
	first digest
	noted bool

	divider Divider[[]comment]
}

type digest struct {
	size int64
	hash uint64
}

// NewComments must be called by the constructor of a codec.
func NewComments(prefixes Prefixes, ends Ends, env codec.Env) *Comments {
	return &Comments{
		Prefixes: prefixes, ends: ends, note: env.Note, aside: env.Aside(), LineEnd: string(ends.Terminator), seed: maphash.MakeSeed(),
		divider: Divider[[]comment]{Team: env.Team, Least: searchBytes, After: ends.After},
	}
}

// fastaMark ends the table of a GFF file.
const fastaMark = "##FASTA"

// Take moves the next line, which is a comment among the data, to the top.
func (c *Comments) Take(p *Position) error {
	if c.aside.Streaming {
		return fmt.Errorf("%s: a comment stands among the data, and -m has written the top of the output by then; sort the inputs without -m", p.Where())
	}
	return c.move(p, c.aside.Top)
}

// move copies the next line to w, and counts it.
func (c *Comments) move(p *Position, w io.Writer) error {
	in := p.in
	if in.StartsWith(fastaMark) {
		return fmt.Errorf("%s: what follows ##FASTA is sequence, which sorting would scramble; "+
			"sed '/^##FASTA/,$d' gives the part to sort, and sed -n '/^##FASTA/,$p' the rest to append", p.Where())
	}
	p.lines++
	end := c.LineEnd
	for {
		data, err := in.Peek()
		if err == io.EOF {
			break
		} else if err != nil {
			return err
		}
		length := c.ends.index(data)
		if length >= 0 {
			data = data[:length]
		}
		if _, err := w.Write(data); err != nil {
			return err
		}
		if in.Skip(len(data)); length >= 0 {
			if own := c.ends.Take(in); c.KeepEnds {
				end = own
			}
			break
		}
	}
	_, err := io.WriteString(w, end)
	return err
}

// A Lead is the comments above the data of one input.
type Lead struct {
	comments *Comments
	from     int64
	hash     maphash.Hash
}

// Lead starts that of an input. It must end before the next one starts.
func (c *Comments) Lead() *Lead {
	l := &Lead{comments: c, from: c.aside.Top.Len()}
	l.hash.SetSeed(c.seed)
	return l
}

// Take moves the next line to the top, whatever it is. witness sees it too.
func (l *Lead) Take(p *Position, witness io.Writer) error {
	return l.comments.move(p, io.MultiWriter(l.comments.aside.Top, &l.hash, witness))
}

// PlaceHeader says that the header of the output stands here among the comments.
func (l *Lead) PlaceHeader() { l.comments.aside.PlacePreamble() }

// Drop ends the Lead, and leaves it out.
func (l *Lead) Drop() { l.comments.aside.Withdraw(l.from) }

// End leaves the Lead out if it repeats the first.
func (l *Lead) End(input string) {
	c := l.comments
	switch own := (digest{c.aside.Top.Len() - l.from, l.hash.Sum64()}); {
	case own.size == 0:
	case c.first.size == 0:
		c.first = own
	case own == c.first:
		l.Drop()
	case !c.noted:
		c.noted = true
		c.note(input + ": its leading comments differ from those of the first input, so both are kept")
	}
}

// searchBytes is the least text worth waking a worker to search. So much is searched
// first by one, so that comments which come close together cost little.
const searchBytes = 32 << 10

// Before returns text up to the first line, but for its very first, that is a comment
// or may turn out to be one after the end of text.
func (c *Comments) Before(text []byte) []byte {
	near := min(len(text), searchBytes)
	if at := c.find(text, 0, near); at < near || near == len(text) {
		return text[:at]
	}
	_, end := c.divider.Do(text, near, func(from, to int, _ *[]comment) int { return c.find(text, from, to) })
	return text[:end]
}

// find returns the first offset, from from on, that Before stops at, or else to.
func (c *Comments) find(text []byte, from, to int) int {
	for from = max(from, 1); from < to; from += ram.Grain { // so that no prefix is looked for far in vain
		end := min(from+ram.Grain, to)
		found := end
		for _, prefix := range c.Prefixes {
			found = c.findPrefix(text, from, found, prefix)
		}
		if found < end {
			return found
		}
	}
	return to
}

// findPrefix goes from one first byte of the prefix to the next. Where that is no
// start of a line, it goes on at the next line, so it takes two searches a line at most.
func (c *Comments) findPrefix(text []byte, from, to int, prefix string) int {
	for from < to {
		skip := bytes.IndexByte(text[from:to], prefix[0])
		if skip < 0 {
			break
		}
		from += skip
		if n := min(len(prefix), len(text)-from); c.ends.isEnd(text[from-1]) && string(text[from:from+n]) == prefix[:n] {
			return from
		}
		if skip = c.ends.index(text[from:to]); skip < 0 {
			break
		}
		from += skip + 1
	}
	return to
}

package textio

import (
	"io"
	"slices"

	"emsort/internal/codec/decimal"
	"emsort/internal/kernel/ram"
)

// shareKeys is the fewest keys worth waking a worker to print.
const shareKeys = 2048

// A Printer formats text in a stage, and writes it.
type Printer struct {
	Team  *ram.Team
	Out   io.Writer
	Stage []byte

	printed [][]byte
}

// Close has nothing to do, since a Printer keeps nothing back.
func (*Printer) Close() error { return nil }

// Print has each worker format a share of n elements, which take up to room
// bytes each, and writes the shares in order. format puts the elements from and
// up to to in some part of dst, and returns that.
func (p *Printer) Print(n, room int, format func(dst []byte, from, to int) []byte) error {
	workers := p.Team.Size()
	each := len(p.Stage) / workers / room
	for done := 0; done < n; {
		round := min(n-done, each*workers)
		shares := min(p.Team.Shares(round, min(each, shareKeys)), workers)
		shares = max(shares, (round+each-1)/each)
		p.printed = slices.Grow(p.printed[:0], shares)[:shares]
		p.Team.Do(shares, func(_, i int) {
			p.printed[i] = format(ram.Share(p.Stage, i, shares), done+round*i/shares, done+round*(i+1)/shares)
		})
		for _, text := range p.printed {
			if _, err := p.Out.Write(text); err != nil {
				return err
			}
		}
		done += round
	}
	return nil
}

// countedShare is the text that a worker puts counts before at a time.
const countedShare = 32 << 10

// PrintCountedLines is PrintCounted on all workers, for the elements of b. first returns
// the first of some, ready to be printed, and may change it in place.
func (p *Printer) PrintCountedLines(kind ram.Kind, b ram.Batch, counts []int64, first func(ram.Batch) ram.Batch) error {
	type share struct {
		lines  ram.Batch
		counts []int64
		dst    []byte
	}
	var shares []share
	for len(b) > 0 {
		used := 0
		for shares = shares[:0]; len(b) > 0; {
			lines := kind.Fit(b, min(countedShare, len(p.Stage)/(1+decimal.CountRoom)))
			own := counts[:kind.Count(lines)]
			size := len(lines) + decimal.CountsSize(own)
			if len(lines) == 0 || used+size > len(p.Stage) {
				break
			}
			shares = append(shares, share{lines, own, p.Stage[used:used]})
			b, counts, used = b[len(lines):], counts[len(own):], used+size
		}
		p.Team.Do(len(shares), func(_, i int) {
			s := shares[i]
			for _, count := range s.counts {
				line := first(s.lines)
				s.dst, s.lines = append(decimal.AppendCount(s.dst, count), line...), s.lines[len(line):]
			}
		})
		_, err := p.Out.Write(p.Stage[:used])
		if used == 0 && err == nil { // the next is long
			line := first(b)
			b, counts, err = b[len(line):], counts[1:], p.PrintCounted(counts[:1], func() []byte { return line })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// PrintCounted writes each count, and after it the text that next returns, which
// may be of any length.
func (p *Printer) PrintCounted(counts []int64, next func() []byte) error {
	staged := p.Stage[:0]
	for _, count := range counts {
		text := next()
		staged = decimal.AppendCount(staged, count)
		if len(staged)+len(text)+decimal.CountRoom <= len(p.Stage) {
			staged = append(staged, text...)
			continue
		}
		for _, part := range [][]byte{staged, text} {
			if _, err := p.Out.Write(part); err != nil {
				return err
			}
		}
		staged = staged[:0]
	}
	_, err := p.Out.Write(staged)
	return err
}

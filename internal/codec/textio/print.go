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

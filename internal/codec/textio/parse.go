package textio

import "emsort/internal/kernel/ram"

const (
	// shareBytes is the least text worth waking a worker for.
	shareBytes = 32 << 10
	// shareSlack is the keys that a share may have beyond twice the expected.
	shareSlack = 64
)

// Parsed is how far a Parser got. Dropped counts bad lines among the Lines.
type Parsed struct{ Keys, Bytes, Lines, Dropped int }

// A Parser turns whole lines into keys, until dst is full or it meets a line that
// needs more care. It changes no state, and runs on all workers at once.
type Parser func(dst []uint64, text []byte) Parsed

// A Wide runs a Parser on all workers.
type Wide struct {
	divider Divider[Parsed]
	parse   Parser
	// density is the keys that a byte of text has lately become.
	density float64
}

// NewWide returns a Wide that starts by expecting the densest text.
func NewWide(team *ram.Team, ends Ends, parse Parser) *Wide {
	return &Wide{divider: Divider[Parsed]{Team: team, Least: shareBytes, After: ends.After}, parse: parse, density: 0.5}
}

// Parse has the result of one call of the Parser, on some front of text.
func (w *Wide) Parse(dst []uint64, text []byte) (sum Parsed) {
	const spare = 1.1 // so that a share of dst seldom fills up
	text = text[:w.divider.After(text, int(float64(len(dst))/w.density/spare))]
	if count := w.divider.Count(len(text)); count > 1 {
		sum = w.parseShares(dst, text, count)
	} else {
		sum = w.parse(dst, text)
	}
	if sum.Bytes >= 1024 {
		w.density = max(float64(sum.Keys)/float64(sum.Bytes), 1.0/1024)
	}
	return sum
}

// parseShares gives each share of the text a like part of dst, and closes the gaps.
func (w *Wide) parseShares(dst []uint64, text []byte, count int) (sum Parsed) {
	// Keep the shares close, so that a large dst is touched only as needed.
	dst = dst[:min(len(dst), int(2*w.density*float64(len(text)))+count*shareSlack)]
	place := func(at int) int { return len(dst) * at / len(text) }
	shares, _ := w.divider.Do(text, 0, func(from, to int, p *Parsed) int {
		*p = w.parse(dst[place(from):place(to)], text[from:to])
		return from + p.Bytes
	})
	for _, s := range shares {
		p := s.Result
		copy(dst[sum.Keys:], dst[place(s.From):][:p.Keys])
		sum = Parsed{sum.Keys + p.Keys, sum.Bytes + p.Bytes, sum.Lines + p.Lines, sum.Dropped + p.Dropped}
	}
	return sum
}

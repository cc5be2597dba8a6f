package textio

import (
	"slices"

	"emsort/internal/kernel/ram"
)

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
	team  *ram.Team
	ends  Ends
	parse Parser
	// density is the keys that a byte of text has lately become.
	density float64
	cuts    []int
	results []Parsed
}

// NewWide returns a Wide that starts by expecting the densest text.
func NewWide(team *ram.Team, ends Ends, parse Parser) *Wide {
	return &Wide{team: team, ends: ends, parse: parse, density: 0.5}
}

// Parse has the result of one call of the Parser, on some front of text.
func (w *Wide) Parse(dst []uint64, text []byte) (sum Parsed) {
	const spare = 1.1 // so that a share of dst seldom fills up
	text = text[:w.ends.After(text, int(float64(len(dst))/w.density/spare))]
	if shares := w.team.Shares(len(text), shareBytes); shares > 1 {
		sum = w.parseShares(dst, text, shares)
	} else {
		sum = w.parse(dst, text)
	}
	if sum.Bytes >= 1024 {
		w.density = max(float64(sum.Keys)/float64(sum.Bytes), 1.0/1024)
	}
	return sum
}

// parseShares gives each worker a share of the text and one of dst, and closes
// the gaps. It keeps the shares up to the first one that stopped short.
func (w *Wide) parseShares(dst []uint64, text []byte, shares int) (sum Parsed) {
	// Keep the shares close, so that a large dst is touched only as needed.
	dst = dst[:min(len(dst), int(2*w.density*float64(len(text)))+shares*shareSlack)]
	w.cuts, w.results = append(w.cuts[:0], 0), slices.Grow(w.results[:0], shares)[:shares]
	for i := range shares {
		w.cuts = append(w.cuts, w.ends.After(text, max(len(text)*(i+1)/shares, w.cuts[i])))
	}
	w.team.Do(shares, func(_, i int) {
		w.results[i] = w.parse(ram.Share(dst, i, shares), text[w.cuts[i]:w.cuts[i+1]])
	})
	for i, p := range w.results {
		copy(dst[sum.Keys:], ram.Share(dst, i, shares)[:p.Keys])
		sum = Parsed{sum.Keys + p.Keys, sum.Bytes + p.Bytes, sum.Lines + p.Lines, sum.Dropped + p.Dropped}
		if sum.Bytes < w.cuts[i+1] {
			break
		}
	}
	return sum
}

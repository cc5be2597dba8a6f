package collate

import (
	"slices"
	"unicode/utf8"
)

// A pairPlan extends a vectorPlan to the 256 characters of two bytes that start
// with one of four. That is an alphabet: Latin with its accents, Greek, Cyrillic,
// Hebrew or Arabic. asm/collatebytes.go has its layout too.
type pairPlan = [640]byte

// The parts of a pairPlan.
const (
	// firsts has each character's first unit, or 0 if it is hard, and in the top bit
	// whether it contracts. seconds has any second unit, with the top bit set.
	pairFirsts, pairSeconds = 0, 256
	// joins is not 0 for a byte, from 0xc0 on, that joins.
	pairJoins = 512
	// lead has the first of the four in every byte.
	pairLead = 576
)

const (
	firstLead, lastLead = 0xc2, 0xdf
	pairFlag            = 0x80
)

// planPairs has later batches derived with the alphabet of a text that the vector
// code has left. It changes no digit, only who derives it.
func (l *level) planPairs(text []byte) {
	at := slices.IndexFunc(text, func(c byte) bool { return c >= utf8.RuneSelf })
	if at < 0 || text[at] < firstLead || text[at] > lastLead || l.unit == 8 || l.alphabet.Ignored[firstLead] {
		return
	}
	lead := text[at] &^ 3
	if text[at] < firstLead+4 {
		lead = firstLead
	}
	known := &l.vector.allPairs[lead/4%8]
	if known.Load() == nil {
		known.Store(l.newPairPlan(lead))
	}
	if p := known.Load(); l.vector.pairs.Load() != p {
		l.vector.pairs.Store(p)
	}
}

func (l *level) newPairPlan(lead byte) *pairPlan {
	p := new(pairPlan)
	firsts, seconds := p[pairFirsts:pairSeconds], p[pairSeconds:pairJoins]
	for i := range 64 {
		if p[pairLead+i] = lead; l.joins[0xc0+i] {
			p[pairJoins+i] = 1
		}
	}
	for i := range firsts {
		e := l.entryOf([]byte{lead + byte(i/64), 0x80 + byte(i%64)})
		switch {
		case e&hard != 0:
		case e.size() == l.unit:
			firsts[i] = byte(e.value())
		case e.size() == 2*l.unit:
			firsts[i], seconds[i] = byte(e.value()>>l.unit), byte(e.value())&(1<<l.unit-1)|pairFlag
		}
		if firsts[i] != 0 && e&contracts != 0 {
			firsts[i] |= pairFlag
		}
	}
	return p
}

package collate

import (
	"math"
	"sync/atomic"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
)

// These stand for digits that are yet to be derived: by the plain code, and by the
// vector code for texts of any length. A true digit that looks so is derived again.
const (
	undone  = math.MaxUint64
	tooLong = undone - 1
)

// shortBytes is how much of a text deriveFoursAVX512 goes by.
const shortBytes = 15

// A vectorPlan is a level's code for ASCII, as deriveAVX512 takes it.
type vectorPlan struct {
	// tables has the unit of each byte, or 0, and then its flags.
	tables [256]byte
	// units is how many make a digit, and unit their bits.
	units, unit int
	// enough is how many units from a digit's start settle it. Where a run goes
	// backward, only the end of the text does.
	enough int
	// pairs is nil, or the one of allPairs that has last been of use.
	pairs    atomic.Pointer[pairPlan]
	allPairs [8]atomic.Pointer[pairPlan]
}

// The flags of a byte. asm/collatebytes.go has them too.
const (
	vectorHard = 1 << iota
	vectorContracts
	vectorJoins
	vectorBackward
)

// planVectors finds the bytes that stand for one unit or none. A backward run of
// those is written forward, less the element that strcoll loses; that is the same
// as long as all of them that have a unit have the same one.
func (l *level) planVectors() {
	v := &l.vector
	v.units, v.unit, v.enough = l.width/l.unit, l.unit, l.width/l.unit
	if l.hasBackward {
		v.enough = math.MaxInt
	}
	units, flags := v.tables[:128], v.tables[128:]
	var backwardUnit uint64
	for b := range units {
		flags[b] = vectorJoins * byte(ascii.Bit(l.joins[b]))
		if l.alphabet.Ignored[b] {
			flags[b] |= vectorHard * byte(ascii.Bit(l.hasBackward))
			continue
		}
		e := l.alone[l.alphabet.Value[b]]
		w := window{room: l.unit}
		l.writeWeights(&w, l.weights(e, l.number))
		isBackward := l.isBackward(e, l.number)
		isHard := b == 0 || w.isFull()
		switch {
		case w.bits == 0:
			isHard = isHard || l.countsPositions || l.isLast || l.hasBackward && !isBackward
		case isBackward && !isHard && backwardUnit == 0:
			backwardUnit = w.bits
		case isBackward:
			isHard = isHard || w.bits != backwardUnit
		}
		units[b] = byte(w.bits)
		flags[b] |= byte(vectorHard*ascii.Bit(isHard) | vectorContracts*ascii.Bit(l.leads[l.alphabet.Value[b]]) | vectorBackward*ascii.Bit(isBackward))
	}
}

// derive is Digits for the texts that suit vectors. It reports whether it has
// left any undone.
func (v *vectorPlan) derive(digits []uint64, more []bool, text []byte, spans []order.Span, depth int) (anyLeft bool) {
	digits, more = digits[:len(spans)], more[:len(spans)]
	if !hasAVX512 || len(spans) == 0 || startsWide(text, spans[0]) && startsWide(text, spans[len(spans)-1]) {
		fill(digits, undone)
		return true
	}
	pairs := v.pairs.Load()
	skip, n, anyLong := v.units*depth, 0, false
	if len(spans) >= 4 && len(text) > shortBytes && v.unit < 8 && skip < shortBytes && v.suitsShort(spans, skip) {
		n = len(spans) &^ 3
		anyLong, anyLeft = deriveFoursAVX512(digits, more, text, spans[:n], &v.tables, pairs, v.unit, v.units, skip, v.enough)
	}
	fill(digits[n:], tooLong)
	if anyLong {
		n = 0
	}
	if n < len(spans) && deriveAVX512(digits[n:], more[n:], text, spans[n:], &v.tables, pairs, v.unit, v.units, skip, v.enough) > 0 {
		return true
	}
	return anyLeft
}

// startsWide reports whether a text starts with a character of three bytes or more,
// for which vectors have no table.
func startsWide(text []byte, s order.Span) bool {
	return s&order.HugeSize > 0 && text[s>>order.SizeBits] > lastLead
}

// suitsShort guesses whether the starts of most texts settle a digit.
func (v *vectorPlan) suitsShort(spans []order.Span, skip int) bool {
	return v.enough < shortBytes-skip || max(spans[0]&order.HugeSize, spans[len(spans)-1]&order.HugeSize) <= shortBytes
}

func fill(digits []uint64, with uint64) {
	for i := range digits {
		digits[i] = with
	}
}

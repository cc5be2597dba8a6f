package collate

import (
	"bytes"
	"cmp"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
)

// A level is one pass of strcoll over the first part of a text.
// Its digits are the code of the weights, in the order in which strcoll meets them.
// The last level goes on with the other parts.
type level struct {
	*Collator
	number int
	// hasBackward is set if some elements run backward, and countsPositions if it
	// matters how many ignored ones stand before a weight.
	hasBackward, countsPositions, isLast bool
	code
	// width is the bits of the code in a digit: as many whole units as fit.
	width int
	characters
	vector vectorPlan
}

func newLevel(c *Collator, number int) *level {
	l := &level{
		Collator: c, number: number, isLast: number == c.Levels-1,
		hasBackward: c.flags[number]&ruleBackward != 0, countsPositions: c.flags[number]&rulePosition != 0,
	}
	var short []weight
	for b := range byte(0x7f) {
		// Unknown characters mostly weigh what the byte 1 does.
		isCommon := b >= ' ' || b == '\t' || b == '\r' || b == 1
		if stored := c.weights(c.alone[c.alphabet.Value[b]], number); isCommon && len(stored) > 0 {
			w, _ := firstWeight(stored)
			short = append(short, w)
		}
	}
	l.code = newCode(short, l.countsPositions)
	l.width = 63 / l.unit * l.unit
	l.fillBytes()
	l.planVectors()
	return l
}

// A levelKey is an order.Refiner. It makes its level when that is first needed,
// since a short sort needs only one.
type levelKey struct {
	get    func() *level
	number int
}

func (k levelKey) Refines() bool                 { return k.number > 0 }
func (levelKey) Texts([]byte, []order.Span) bool { return true }

func (k levelKey) Digit(text []byte, depth int) (uint64, bool) { return k.get().oneDigit(text, depth) }

func (k levelKey) Digits(digits []uint64, more []bool, text []byte, spans []order.Span, depth int) {
	k.get().digits(digits, more, text, spans, depth)
}

func (k levelKey) Compare(a, b []byte) int {
	if bytes.Equal(a, b) {
		return 0
	}
	l := k.get()
	if result := l.compareParts(a, b); result != 0 || !l.isLast {
		return result
	}
	return l.compareRest(a, b)
}

// A mark is a place in a text from which a level can go on as from the start, and
// the bits of its code before that.
type mark struct{ at, bits int }

// partDigit returns a digit of the first part alone, given a mark before it, and
// a mark for the next digit.
func (l *level) partDigit(text []byte, from mark, depth int) (digit uint64, next mark) {
	end := (depth + 1) * l.width
	w := window{room: end - from.bits}
	at, room := l.write(&w, text, from.at)
	return w.digit(l.width), mark{at, end - room}
}

// digit is partDigit for all parts. Its lowest bit is whether more follow.
func (l *level) digit(text []byte, from mark, depth int) (digit uint64, next mark) {
	end := (depth + 1) * l.width
	w := window{room: end - from.bits}
	at, room := l.write(&w, text, from.at)
	if l.isLast && !w.isFull() {
		l.writeRest(&w, text, at, w.room == end)
	}
	return w.digit(l.width), mark{at, end - room}
}

// writeRest writes what follows the last level of the first part, which ends at a
// place. Mostly that is nothing. Otherwise it is the level's end, whether the part
// has elements that the level does not show, and whether another part follows;
// and then in the same way all levels of that.
func (l *level) writeRest(w *window, text []byte, end int, noWeights bool) {
	hidden := noWeights && l.startsWithElement(text)
	if !hidden && end == len(text) {
		return
	}
	w.put(0, l.unit)
	w.put(ascii.Bit(hidden)<<1|ascii.Bit(end < len(text)), 2)
	for end < len(text) && !w.isFull() {
		text = text[end+1:]
		for _, each := range l.levels {
			end, _ = each.get().write(w, text, 0)
			w.put(0, each.get().unit)
		}
		w.put(ascii.Bit(l.startsWithElement(text))<<1|ascii.Bit(end < len(text)), 2)
	}
}

func (l *level) oneDigit(text []byte, depth int) (uint64, bool) {
	var digit [1]uint64
	var more [1]bool
	if len(text) >= order.HugeSize || l.vector.derive(digit[:], more[:], text, []order.Span{order.NewSpan(0, len(text))}, depth) {
		digit[0], _ = l.digit(text, mark{}, depth)
	}
	return digit[0], digit[0]&1 != 0
}

// deepFrom is the depth from which it pays to look for a mark.
const deepFrom = 2

// manyLeft is how many of a batch the vector code may leave before it is taught
// another alphabet.
const manyLeft = 16

// digits is that of order.BatchKey. Texts that get to a deep digit mostly start
// like the one before, so they go on from a mark in that, and do not start again.
func (l *level) digits(digits []uint64, more []bool, text []byte, spans []order.Span, depth int) {
	if !l.vector.derive(digits, more, text, spans, depth) {
		return
	}
	var last []byte
	var digit uint64
	var from mark
	left := 0
	for i, s := range spans {
		if digits[i] != undone {
			continue
		}
		if left++; left == manyLeft && hasAVX512 {
			l.planPairs(order.Cut(text, s))
		}
		if this := order.Cut(text, s); last == nil || !bytes.Equal(this, last) {
			if depth >= deepFrom && !l.sharesMark(this, last, from) {
				_, from = l.partDigit(this, mark{}, depth-1)
			}
			last = this
			digit, _ = l.digit(this, from, depth)
		}
		digits[i], more[i] = digit, digit&1 != 0
	}
}

// sharesMark reports whether a mark in another text is one in this text too.
func (l *level) sharesMark(text, other []byte, m mark) bool {
	return 0 < m.at && m.at < min(len(text), len(other)) && other[m.at] != 0 &&
		l.isBoundary(text, m.at) && l.isBoundary(other, m.at) && bytes.Equal(text[:m.at], other[:m.at])
}

// compareParts orders two texts by this level of their first parts.
func (l *level) compareParts(a, b []byte) int {
	if !l.hasBackward { // so what they both start with has the same weights
		n := order.SharedBytes(a, b)
		if _, firstPartsAreSame := l.nextPart(a[:n]); firstPartsAreSame {
			return 0
		}
		for n > 0 && (!l.isBoundary(a, n) || !l.isBoundary(b, n)) {
			n--
		}
		a, b = a[n:], b[n:]
		if len(a) > 0 && len(b) > 0 {
			if x, y := l.bytes[a[0]], l.bytes[b[0]]; x != y && x.isUnit(l.unit) && y.isUnit(l.unit) {
				return cmp.Compare(x, y)
			}
		}
	}
	var x, y uint64
	var inA, inB mark
	for depth := 0; ; depth++ {
		x, inA = l.partDigit(a, inA, depth)
		y, inB = l.partDigit(b, inB, depth)
		if x != y || x&1 == 0 {
			return cmp.Compare(x, y)
		}
	}
}

package collate

import (
	"bytes"
	"encoding/binary"
	"errors"
	"iter"
	"sync"
)

// Parts are the items of a compiled LC_COLLATE that strcoll reads. Numbers in
// them are 32 bits, little-endian.
type Parts struct {
	// Levels is how many times strcoll goes over a text.
	Levels int
	// Rules has, for each rule and level, a byte of the flags below.
	Rules []byte
	// Firsts has a number for each byte: the element that it is, or the negated
	// offset in Lists of the sequences that start with it.
	Firsts []byte
	// Weights has, for each element and level, a length and so many bytes.
	Weights []byte
	// Lists has sequences, each padded to four bytes: an element, a length, and the
	// bytes after the first. The first that matches counts, and the last is empty.
	// In a range, the element is a negated index into Ranges, and the bytes of the
	// last sequence follow those of the first.
	Lists []byte
	// Ranges has the elements of the ranges.
	Ranges []byte
}

const (
	ruleBackward = 2
	rulePosition = 4

	// No locale has more than four levels, or a sequence of over a dozen bytes.
	maxLevels   = 8
	maxSequence = 32
)

// An element is what a character, or a contraction of several, stands for: its
// rule in the top byte, and below that the offset of its weights.
type element int32

func (e element) rule() int   { return int(e >> 24) }
func (e element) offset() int { return int(e & 0xffffff) }

// A Table is the Parts of a locale, found to be sound.
type Table struct {
	parts Parts
	// alone has the element of each byte where it starts no longer sequence.
	alone [256]element
	// leads marks the bytes that start longer sequences, and inside those that
	// stand later in one.
	leads, inside [256]bool
	// flags has the union of each level's flags.
	flags [maxLevels]byte
	// byPair has the sequences by their first two bytes. Only text that is not
	// plain ASCII needs it.
	byPair func() map[[2]byte][]sequence

	mu        sync.Mutex
	collators []*Collator
}

// A sequence is the bytes after a first one. The last of them may be any up to
// most. If it is a range, value is an index into Ranges, and otherwise an element.
type sequence struct {
	rest    []byte
	most    byte
	isRange bool
	value   int32
}

var (
	errDamaged = errors.New("its tables are damaged")
	errUnknown = errors.New("its rules are of an unknown kind")
)

// NewTable checks all of p, so that nothing can fail later. It keeps p's memory.
func NewTable(p Parts) (*Table, error) {
	if p.Levels < 1 || p.Levels > maxLevels {
		return nil, errUnknown
	}
	if len(p.Firsts) < 4*256 {
		return nil, errDamaged
	}
	t := &Table{parts: p}
	t.byPair = sync.OnceValue(t.index)
	greatest, ok := t.checkElements(p.Ranges)
	for first := range 256 {
		e, sound := t.checkList(byte(first))
		greatest, ok = max(greatest, e), ok && sound
	}
	if !ok || (greatest.rule()+1)*p.Levels > len(p.Rules) {
		return nil, errDamaged
	}
	for i, flags := range p.Rules[:(greatest.rule()+1)*p.Levels] {
		level := i % p.Levels
		t.flags[level] |= flags
		// Where rules differ in position, strcoll gives no order at all.
		if t.flags[level]&rulePosition != 0 && (flags&p.Rules[level]&rulePosition == 0 || flags&ruleBackward != 0) {
			return nil, errUnknown
		}
	}
	return t, nil
}

func number(table []byte, i int) int32 { return int32(binary.LittleEndian.Uint32(table[4*i:])) }

// list yields the sequences that start with a byte. It ends with the empty one,
// unless it is damaged.
func (t *Table) list(first byte) iter.Seq[sequence] {
	return func(yield func(sequence) bool) {
		start := number(t.parts.Firsts, int(first))
		if start >= 0 {
			yield(sequence{value: start})
			return
		}
		lists := t.parts.Lists
		for at := -int(start); at+5 <= len(lists); {
			s, size := sequence{value: number(lists[at:], 0)}, int(lists[at+4])
			end := at + 5 + size
			if s.value < 0 {
				s.isRange, s.value, end = true, -s.value, end+size
			}
			if end > len(lists) || size >= maxSequence || s.isRange && size == 0 {
				return
			}
			s.rest, s.most = lists[at+5:][:size], lists[end-1]
			if s.isRange && !bytes.Equal(s.rest[:size-1], lists[end-size:end-1]) || !yield(s) || size == 0 {
				return
			}
			at += (end - at + 3) &^ 3
		}
	}
}

// checkList notes what a byte starts, and returns the greatest element that its
// list names outside of ranges.
func (t *Table) checkList(first byte) (greatest element, ok bool) {
	for s := range t.list(first) {
		if !s.isRange {
			greatest = max(greatest, element(s.value))
			if !t.isSound(element(s.value)) {
				break
			}
		}
		if len(s.rest) == 0 {
			t.alone[first] = element(s.value)
			return greatest, true
		}
		least := s.rest[len(s.rest)-1]
		outside := s.isRange && (s.value < 0 || int(s.value)+int(s.most-least) >= len(t.parts.Ranges)/4)
		if outside || s.most < least || bytes.IndexByte(s.rest, 0) >= 0 {
			break
		}
		t.leads[first] = true
		for _, c := range s.rest {
			t.inside[c] = true
		}
		for c := s.most; c > least; c-- {
			t.inside[c] = true
		}
	}
	return 0, false
}

// checkElements checks an array of elements, and returns the greatest. There are
// some 50,000, so this is most of the time that a locale takes to load.
func (t *Table) checkElements(elements []byte) (greatest element, ok bool) {
	weights, levels := t.parts.Weights, t.parts.Levels
	for ; len(elements) >= 4; elements = elements[4:] {
		e := element(number(elements, 0))
		greatest = max(greatest, e)
		// Most have at each level one weight or none, which one mask can tell.
		at, odd := e.offset(), uint32(e)>>31
		if at+4*levels > len(weights) {
			odd = 1
		} else {
			for range levels {
				word := binary.LittleEndian.Uint32(weights[at : at+4])
				form := shortForms[word&3]
				at, odd = at+1+int(word&3), odd|(word&form.mask^form.bits)
			}
		}
		if odd != 0 && !t.isSound(e) {
			return 0, false
		}
	}
	return greatest, true
}

// shortForms has, for each length up to 3, the fixed bits of that length and a
// weight that fills it.
var shortForms = [4]struct{ mask, bits uint32 }{{0xff, 0}, {0x80ff, 1}, {0xc0e0ff, 0x80c002}, {0xc0c0f0ff, 0x8080e003}}

func (t *Table) isSound(e element) bool {
	rest := t.parts.Weights[min(e.offset(), len(t.parts.Weights)):]
	for range t.parts.Levels {
		if len(rest) == 0 || int(rest[0]) >= len(rest) {
			return false
		}
		size := int(rest[0])
		for weights := rest[1:][:size]; len(weights) > 0; {
			_, n := firstWeight(weights)
			if n == 0 {
				return false
			}
			weights = weights[n:]
		}
		rest = rest[1+size:]
	}
	return e >= 0
}

// A weight is stored in the form of UTF-8. Here it is a number, in the same order.
type weight uint32

// weightBases has the least weight of each size, and then the limit of all.
var weightBases = [...]weight{1: 0, 2: 0x80, 3: 0x880, 4: 0x10880, 5: 0x210880}

// firstWeight returns a size of 0 if stored does not start with a weight.
func firstWeight(stored []byte) (w weight, size int) {
	switch lead := stored[0]; {
	case lead < 0x80:
		return weight(lead), 1
	case lead < 0xc0 || lead >= 0xf8:
		return 0, 0
	case lead < 0xe0:
		size = 2
	case lead < 0xf0:
		size = 3
	default:
		size = 4
	}
	if size > len(stored) {
		return 0, 0
	}
	w = weight(stored[0] & (0x7f >> size))
	for _, c := range stored[1:size] {
		if c&0xc0 != 0x80 {
			return 0, 0
		}
		w = w<<6 | weight(c&0x3f)
	}
	return weightBases[size] + w, size
}

// weights returns an element's weights at a level, as they are stored. It has
// none if the level ignores it.
func (t *Table) weights(e element, level int) []byte {
	all, at := t.parts.Weights, e.offset()
	for range level {
		at += 1 + int(all[at])
	}
	return all[at+1:][:all[at]]
}

func (t *Table) isBackward(e element, level int) bool {
	return t.parts.Rules[e.rule()*t.parts.Levels+level]&ruleBackward != 0
}

func (t *Table) index() map[[2]byte][]sequence {
	byPair := map[[2]byte][]sequence{}
	for first := range 256 {
		for s := range t.list(byte(first)) {
			if len(s.rest) == 0 {
				break
			}
			last := s.rest[0]
			if len(s.rest) == 1 {
				last = s.most
			}
			for second := int(s.rest[0]); second <= int(last); second++ {
				pair := [2]byte{byte(first), byte(second)}
				byPair[pair] = append(byPair[pair], s)
			}
		}
	}
	return byPair
}

// match returns the element that text starts with, and its size. A byte that
// starts no known sequence is an element by itself.
func (t *Table) match(text []byte) (e element, size int) {
	if len(text) > 1 && t.leads[text[0]] && t.inside[text[1]] {
		sequences := t.byPair()[[2]byte(text)]
		for i := range sequences {
			s := &sequences[i]
			n := len(s.rest)
			if n >= len(text) || text[n] < s.rest[n-1] || text[n] > s.most || !bytes.Equal(text[1:n], s.rest[:n-1]) {
				continue
			}
			if s.isRange {
				return element(number(t.parts.Ranges, int(s.value)+int(text[n]-s.rest[n-1]))), n + 1
			}
			return element(s.value), n + 1
		}
	}
	return t.alone[text[0]], 1
}

// mayGoOn reports whether text is the start of a longer sequence.
func (t *Table) mayGoOn(text []byte) bool {
	if len(text) == 1 {
		return t.leads[text[0]]
	}
	for _, s := range t.byPair()[[2]byte(text)] {
		if len(s.rest) >= len(text) && bytes.HasPrefix(s.rest, text[1:]) {
			return true
		}
	}
	return false
}

// Levels returns how many keys a Collator has.
func (t *Table) Levels() int { return t.parts.Levels }

// Parts returns what the table was made from.
func (t *Table) Parts() Parts { return t.parts }

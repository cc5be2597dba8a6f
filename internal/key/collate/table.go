package collate

import (
	"bytes"
	"encoding/binary"
	"errors"
	"iter"
	"sync"
	"sync/atomic"
)

// Parts are the items of a compiled LC_COLLATE that strcoll reads. Numbers in
// them are 32 bits, little-endian.
type Parts struct {
	// Levels is how many times strcoll goes over a text, and so how many keys a Collator has.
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

// A Table is the Parts of a locale, found to be sound. They must not be changed.
type Table struct {
	Parts
	// alone has the element of each byte where it starts no longer sequence.
	alone [256]element
	// leads marks the bytes that start longer sequences, and inside those that
	// stand later in one.
	leads, inside [256]bool
	// flags has the union of each level's flags.
	flags [maxLevels]byte
	// indexes has one for each byte, once a text has needed it.
	indexes [256]atomic.Pointer[index]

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
	t := &Table{Parts: p}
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
		start := number(t.Firsts, int(first))
		if start >= 0 {
			yield(sequence{value: start})
			return
		}
		lists := t.Lists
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
			if !t.isSound(t.record(element(s.value)), new(form)) {
				break
			}
		}
		if len(s.rest) == 0 {
			t.alone[first] = element(s.value)
			return greatest, true
		}
		least := s.rest[len(s.rest)-1]
		outside := s.isRange && (s.value < 0 || int(s.value)+int(s.most-least) >= len(t.Ranges)/4)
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

// An index has the sequences that start with one byte, by their second. Those of
// the byte c are from starts[c] up to starts[c+1].
type index struct {
	starts    [257]int32
	sequences []sequence
}

// startingWith returns the sequences that may start with the first two bytes of text.
func (t *Table) startingWith(text []byte) []sequence {
	x := t.indexes[text[0]].Load()
	if x == nil {
		x = t.newIndex(text[0])
		t.indexes[text[0]].Store(x)
	}
	return x.sequences[x.starts[text[1]]:x.starts[int(text[1])+1]]
}

func (t *Table) newIndex(first byte) *index {
	each := func(do func(second int, s sequence)) {
		for s := range t.list(first) {
			if len(s.rest) > 1 {
				do(int(s.rest[0]), s)
			} else if len(s.rest) == 1 {
				for second := int(s.rest[0]); second <= int(s.most); second++ {
					do(second, s)
				}
			}
		}
	}
	x := new(index)
	each(func(second int, _ sequence) { x.starts[second+1]++ })
	for c := range 256 {
		x.starts[c+1] += x.starts[c]
	}
	x.sequences = make([]sequence, x.starts[256])
	next := x.starts
	each(func(second int, s sequence) {
		x.sequences[next[second]] = s
		next[second]++
	})
	return x
}

// match returns the element that text starts with, and its size. A byte that
// starts no known sequence is an element by itself.
func (t *Table) match(text []byte) (e element, size int) {
	if len(text) > 1 && t.leads[text[0]] && t.inside[text[1]] {
		sequences := t.startingWith(text)
		for i := range sequences {
			s := &sequences[i]
			n := len(s.rest)
			if n >= len(text) || text[n] < s.rest[n-1] || text[n] > s.most || n > 1 && (text[n-1] != s.rest[n-2] || !bytes.Equal(text[1:n], s.rest[:n-1])) {
				continue
			}
			if s.isRange {
				return element(number(t.Ranges, int(s.value)+int(text[n]-s.rest[n-1]))), n + 1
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
	for _, s := range t.startingWith(text) {
		if len(s.rest) >= len(text) && bytes.HasPrefix(s.rest, text[1:]) {
			return true
		}
	}
	return false
}

// Package collate orders text exactly as glibc's strcoll does, from the tables of
// a compiled locale. Where strcoll and strxfrm disagree, it follows strcoll.
//
// Text is a string of elements: characters, contractions of several, and bytes
// that are neither. An element has weights at each of a few levels: in most
// locales its letter, its accents, its case, and then the character itself. Each
// level is an order.Key of its own, so a sort derives the later ones only for
// ties. Different texts can tie at every level. As in GNU sort, the parts of a
// text between NULs are collated in turn.
//
// A digit costs a pass over the text as far as that digit. With AVX-512 that takes
// 64 bytes at a time, for ASCII and one alphabet of two-byte characters. Others are
// looked up in pages that are built when first needed, at most 0.5 MiB for a level.
package collate

import (
	"bytes"
	"cmp"
	"sync"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
)

// A Collator orders texts by a Table. All workers may use it at once.
type Collator struct {
	*Table
	alphabet ascii.Alphabet
	// isPlain is set if the alphabet changes nothing.
	isPlain bool
	// joins marks the bytes before which no element is sure to end.
	joins  [256]bool
	levels []levelKey
}

// Collator returns the one for texts whose bytes first go through an alphabet. That
// must change no byte outside ASCII, and ignore all of those or none.
func (t *Table) Collator(alphabet *ascii.Alphabet) *Collator {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, c := range t.collators {
		if c.alphabet == *alphabet {
			return c
		}
	}
	c := &Collator{Table: t, alphabet: *alphabet, isPlain: *alphabet == *ascii.NewAlphabet()}
	t.collators = append(t.collators, c)
	for i := range c.joins {
		c.joins[i] = c.alphabet.Ignored[i] || t.inside[c.alphabet.Value[i]]
	}
	for number := range t.Levels {
		c.levels = append(c.levels, levelKey{sync.OnceValue(func() *level { return newLevel(c, number) }), number})
	}
	return c
}

// Level returns one of the keys that order texts, one after the other.
func (c *Collator) Level(number int) order.Key { return c.levels[number] }

// Fold combines all the digits of a text. Texts that tie have the same result.
func (c *Collator) Fold(text []byte, state uint64, combine func(state, digit uint64) uint64) uint64 {
	for more := true; more; text, more = c.nextPart(text) {
		for _, l := range c.levels {
			digit, from := uint64(1), mark{}
			for depth := 0; digit&1 != 0; depth++ {
				digit, from = l.get().partDigit(text, from, depth)
				state = combine(state, digit)
			}
		}
	}
	return state
}

// skipIgnored returns the first place from at whose byte counts, and whether the
// part goes on there.
func (c *Collator) skipIgnored(text []byte, at int) (int, bool) {
	at = c.alphabet.Next(text, at)
	return at, at < len(text) && text[at] != 0
}

func (c *Collator) startsWithElement(text []byte) bool {
	_, does := c.skipIgnored(text, 0)
	return does
}

// nextPart returns what follows the first NUL that counts, if there is one.
func (c *Collator) nextPart(text []byte) (rest []byte, found bool) {
	if c.alphabet.Ignored[0] {
		return nil, false
	}
	_, rest, found = bytes.Cut(text, []byte{0})
	return rest, found
}

// element returns the element that comes next from at, and where it ends. At the
// end of a part, it returns that place and false.
func (c *Collator) element(text []byte, at int) (e element, end int, ok bool) {
	if at, ok = c.skipIgnored(text, at); !ok {
		return 0, at, false
	}
	if first := c.alphabet.Value[text[at]]; !c.leads[first] {
		return c.alone[first], at + 1, true
	}
	if c.isPlain {
		e, size := c.match(text[at:])
		return e, at + size, true
	}
	var spelled [maxSequence]byte
	var ends [maxSequence]int
	n := 0
	for ; ok && n < maxSequence && (n == 0 || c.joins[text[at]]); n++ {
		spelled[n], ends[n] = c.alphabet.Value[text[at]], at+1
		at, ok = c.skipIgnored(text, at+1)
	}
	e, size := c.match(spelled[:n])
	return e, ends[size-1], true
}

// isBoundary reports whether the elements before a place are sure to be the same,
// whatever follows it.
func (c *Collator) isBoundary(text []byte, at int) bool { return at == len(text) || !c.joins[text[at]] }

// compareRest orders two texts whose first parts tie at every level.
func (c *Collator) compareRest(a, b []byte) int {
	for {
		byEmptiness := cmp.Compare(ascii.Bit(c.startsWithElement(a)), ascii.Bit(c.startsWithElement(b)))
		var moreA, moreB bool
		a, moreA = c.nextPart(a)
		b, moreB = c.nextPart(b)
		if byEmptiness != 0 || !moreA || !moreB {
			return cmp.Or(byEmptiness, cmp.Compare(ascii.Bit(moreA), ascii.Bit(moreB)))
		}
		partA, _, _ := bytes.Cut(a, []byte{0})
		partB, _, _ := bytes.Cut(b, []byte{0})
		for _, l := range c.levels {
			if result := l.get().compareParts(partA, partB); result != 0 {
				return result
			}
		}
	}
}

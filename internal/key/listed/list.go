// Package listed is the reading of the modifier L: it orders values by their
// position in a list of names, such as the contigs of a genome. Values that are not
// listed go last in both directions, by their bytes.
//
// A list takes the bytes of its names and perName more for each, all from memory
// that the caller lends. A digit costs one look into a hash table.
package listed

import (
	"bytes"
	"errors"
	"hash/maphash"
	"math"
	"math/bits"
	"slices"

	"emsort/internal/budget"
	"emsort/internal/kernel/ascii"
)

const (
	// MostBytes is the most memory that a List can use.
	MostBytes = math.MaxInt32
	// longestName is the most bytes of one.
	longestName = 1<<sizeBits - 1
	// A name has a byte after it, and a slot and a half of the table.
	perName = 1 + 12

	// An entry is the offset of a name, its size, and then some bits of its hash.
	// Without those, entries are in the order of the list.
	sizeBits, tagBits = 16, 16
	tagMask           = 1<<tagBits - 1
)

// ErrFull says that a list does not fit in its memory.
var ErrFull = errors.New("the list is too long")

// A List is names in an order. It is filled by Read and then Close, and is
// constant from there on.
type List struct {
	// AnyCase must be set before Close if some Column ignores case.
	AnyCase bool

	// text holds each name with a line end, or with a tab if it may be several fields.
	// Its capacity is all the memory.
	text  []byte
	names int
	table []uint64
	seed  maphash.Seed
	// form is that of the file, once it has had a line.
	form *form
	// noted is set once a Column has given the note on values that are not listed.
	noted bool
}

// Lend gives an empty List its memory, which must be zeros. It touches only Bytes of it.
func (l *List) Lend(mem []byte) { l.text = mem[:0:min(len(mem), MostBytes)] }

// Bytes returns the memory that the names so far take.
func (l *List) Bytes() int { return bytesFor(len(l.text), l.names) }

func bytesFor(text, names int) int {
	const spare = 16 // an empty slot, and the alignment of the table
	return text + (perName-1)*names + spare
}

// add appends a name. If it is loose, its first word is a name too: the list may have
// blanks between its fields, or within its names.
func (l *List) add(name []byte, loose bool) error {
	names, end := l.names+1, byte('\n')
	if loose && len(firstWord(name)) < len(name) {
		names, end = names+1, '\t'
	}
	switch {
	case len(name) == 0:
		return nil
	case len(name) > longestName:
		return errors.New("a name is over 64 KiB long")
	case bytesFor(len(l.text)+len(name)+1, names) > cap(l.text):
		return ErrFull
	}
	l.text, l.names = append(append(l.text, name...), end), names
	return nil
}

func firstWord(name []byte) []byte {
	if end := bytes.IndexAny(name, " \t,;"); end > 0 {
		return name[:end]
	}
	return name
}

// Close ends the reading. A name that is listed twice has its first position.
func (l *List) Close() error {
	switch {
	case l.form == nil:
		return errors.New(noNames)
	case l.names == 0:
		return errors.New(l.form.lack)
	}
	l.seed, l.table = maphash.MakeSeed(), budget.AlignedWords(l.text[len(l.text):l.Bytes()])
	// First words come second, so that they take no whole name's place.
	for _, words := range []bool{false, true} {
		for at := 0; at < len(l.text); {
			name, loose := l.nameAt(at)
			if !words {
				l.insert(at, name)
			} else if loose {
				l.insert(at, firstWord(name))
			}
			at += len(name) + 1
		}
	}
	return nil
}

// Names returns bytes that are the same for two Lists only if their order is. They must
// not be changed.
func (l *List) Names() []byte { return l.text }

func (l *List) nameAt(at int) (name []byte, loose bool) {
	end := at + bytes.IndexAny(l.text[at:], "\t\n")
	return l.text[at:end], l.text[end] == '\t'
}

func (l *List) insert(at int, name []byte) {
	if slot, tag := l.find(name, false); *slot == 0 {
		*slot = (uint64(at)<<sizeBits|uint64(len(name)))<<tagBits | tag
	}
}

// find returns the slot of a name, or the empty one where it belongs.
func (l *List) find(name []byte, anyCase bool) (slot *uint64, tag uint64) {
	hash := l.hash(name)
	tag = hash & tagMask
	for i, _ := bits.Mul64(hash, uint64(len(l.table))); ; i++ {
		if i == uint64(len(l.table)) {
			i = 0
		}
		entry := l.table[i]
		if entry == 0 {
			return &l.table[i], tag
		}
		if entry&tagMask != tag {
			continue
		}
		listed := l.text[entry>>(sizeBits+tagBits):][:entry>>tagBits&longestName]
		if bytes.Equal(listed, name) || anyCase && equalButForCase(listed, name) {
			return &l.table[i], tag
		}
	}
}

func (l *List) hash(name []byte) uint64 {
	if !l.AnyCase {
		return maphash.Bytes(l.seed, name)
	}
	var h maphash.Hash
	h.SetSeed(l.seed)
	for _, c := range name {
		_ = h.WriteByte(ascii.ToUpper(c)) // never fails
	}
	return h.Sum64()
}

func equalButForCase(a, b []byte) bool {
	return slices.EqualFunc(a, b, func(x, y byte) bool { return ascii.ToUpper(x) == ascii.ToUpper(y) })
}

// position returns a number from 1 to lastPosition that rises along the list, or 0.
func (l *List) position(name []byte, anyCase bool) uint64 {
	slot, _ := l.find(name, anyCase)
	return *slot >> tagBits
}

const lastPosition = math.MaxUint64 >> tagBits

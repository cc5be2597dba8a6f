package table

import (
	"bytes"
	"math"
	"sync"

	"emsort/internal/kernel/order"
	"emsort/internal/key/number"
	"emsort/internal/key/sortkey"
)

// A columnKey is what all keys have. The order is made before any input is open,
// so the dialect, a named column and the decimal mark are filled in later.
type columnKey struct {
	Key
	dialect *dialect
	// numbers is the ordering under n.
	numbers number.Ordering
}

// cellCount returns how many cells the key spans.
func (k *columnKey) cellCount() int {
	if k.EndField == sortkey.ToEnd {
		return math.MaxInt
	}
	return k.EndField - k.StartField + 1
}

func (k *columnKey) hasWholeCells() bool { return k.StartChar == 0 && k.EndChar == 0 }

// content returns that of the key's cells in an element.
func (k *columnKey) content(elem []byte) content {
	row := withoutCR(elem)
	switch count := k.cellCount(); {
	case count < 1:
		return content{}
	case count == 1:
		return content{cell: k.dialect.cell(row, k.StartField)}
	default:
		return k.dialect.content(k.dialect.from(row, k.StartField), count)
	}
}

// withoutCR returns the row of an element.
func withoutCR(elem []byte) []byte {
	if last := len(elem) - 1; last >= 0 && elem[last] == '\r' {
		return elem[:last]
	}
	return elem
}

// newOrder also lists the keys in t.keys.
func (t *table) newOrder() order.Order {
	o := t.options
	var keys []order.Key
	var unquoting *unquoter
	for _, key := range o.effectiveKeys() {
		k := &columnKey{Key: key, dialect: &t.dialect, numbers: number.Ordering{Reverse: key.Reverse}}
		t.keys = append(t.keys, k)
		switch {
		case k.Numeric:
			keys = append(keys, numberKey{k})
		case k.Modifiers == sortkey.Modifiers{Reverse: k.Reverse} && k.hasWholeCells():
			keys = append(keys, textKey{k})
		default:
			if unquoting == nil {
				unquoting = &unquoter{long: t.env.Take(2 * t.checker.longest)}
			}
			keys = append(keys, newGNUKey(k, o.Seed, unquoting))
		}
	}
	if o.Stable || o.Unique || o.Count {
		return order.Order{Keys: keys, Stable: true}
	}
	// Ties go by all the cells, so that their order is the same in every dialect.
	wholeRow := sortkey.Key{EndField: sortkey.ToEnd, Modifiers: sortkey.Modifiers{Reverse: o.Global.Reverse}}
	if t.keys[len(t.keys)-1].Key.Key != wholeRow {
		keys = append(keys, textKey{&columnKey{Key: Key{Key: wholeRow}, dialect: &t.dialect}})
	}
	return order.Order{Keys: append(keys, order.Bytes{Reverse: o.Global.Reverse})}
}

// A textKey compares whole cells as bytes.
type textKey struct{ *columnKey }

func (k textKey) Digit(elem []byte, depth int) (uint64, bool) {
	digit, more := k.ascendingDigit(withoutCR(elem), depth)
	if k.Reverse {
		digit = ^digit
	}
	return digit, more
}

func (k textKey) ascendingDigit(row []byte, depth int) (uint64, bool) {
	switch k.EndField {
	case k.StartField:
		if c := k.dialect.cell(row, k.StartField); !c.doubled {
			return order.StringDigit(c.text, depth)
		}
	case sortkey.ToEnd:
		if rest := k.dialect.from(row, k.StartField); bytes.IndexByte(rest, '"') < 0 {
			digit, more := order.StringDigit(rest, depth)
			const count = 0xff // the byte of a digit that is not text
			separators := markZeros(digit^uint64(k.dialect.separator)*ones) >> 7 * 0xff
			return digit &^ (separators &^ count), more
		}
	}
	c := k.content(row)
	return c.digit(depth)
}

func (k textKey) Compare(a, b []byte) int {
	if k.Reverse {
		a, b = b, a
	}
	x, y := k.content(a), k.content(b)
	return x.compare(&y)
}

// A numberKey is the first of its cells, under n.
type numberKey struct{ *columnKey }

// numberText returns the part of a row that is to be a number. It is none if it
// has a quote, so quotes may stay doubled.
func (k *columnKey) numberText(row []byte) []byte {
	text := k.dialect.cell(row, k.StartField).text
	if k.hasWholeCells() {
		return text
	}
	blanks := len(text) - len(bytes.TrimLeft(text, " \t"))
	start, end := k.StartChar, len(text)
	if k.BlanksAtStart {
		start += blanks
	}
	if k.EndField == k.StartField && k.EndChar > 0 {
		end = k.EndChar
		if k.BlanksAtEnd {
			end += blanks
		}
	}
	end = min(end, len(text))
	return text[min(start, end):end]
}

func (k numberKey) Digit(elem []byte, depth int) (uint64, bool) {
	return k.numbers.Digit(k.numberText(withoutCR(elem)), depth)
}

func (k numberKey) Compare(a, b []byte) int {
	return k.numbers.Compare(k.numberText(withoutCR(a)), k.numberText(withoutCR(b)))
}

// A gnuKey is any other key. It applies GNU's rules to the content of its cells,
// as if that were a line with NUL for its separator.
type gnuKey struct {
	*columnKey
	ordering order.Key
	*unquoter
}

func newGNUKey(k *columnKey, seed sortkey.Seed, u *unquoter) *gnuKey {
	inContent := k.Key.Key
	if inContent.EndField != sortkey.ToEnd {
		inContent.EndField = max(k.EndField-k.StartField, 0)
	}
	inContent.StartField = 0
	gnu := sortkey.Options{Keys: []sortkey.Key{inContent}, Separator: 0, Stable: true, Seed: seed}
	return &gnuKey{k, gnu.Compile().Keys[0], u}
}

func (k *gnuKey) Digit(elem []byte, depth int) (uint64, bool) {
	c := k.content(elem)
	if text, ok := c.whole(); ok {
		return k.ordering.Digit(text, depth)
	}
	room := k.borrow(len(elem))
	defer k.giveBack(room)
	return k.ordering.Digit(c.appendTo((*room)[:0]), depth)
}

func (k *gnuKey) Compare(a, b []byte) int {
	x, y := k.content(a), k.content(b)
	first, firstWhole := x.whole()
	second, secondWhole := y.whole()
	if firstWhole && secondWhole {
		return k.ordering.Compare(first, second)
	}
	room := k.borrow(len(a) + len(b))
	defer k.giveBack(room)
	first = x.appendTo((*room)[:0])
	return k.ordering.Compare(first, y.appendTo(first[len(first):]))
}

// shortContent is the most that each worker has room of its own for.
const shortContent = 16 << 10

// An unquoter lends room to put contents together in. Workers take turns at the
// room for long ones.
type unquoter struct {
	short sync.Pool
	turn  sync.Mutex
	long  []byte
}

func (u *unquoter) borrow(size int) *[]byte {
	if size > shortContent {
		u.turn.Lock()
		return &u.long
	}
	if room, ok := u.short.Get().(*[]byte); ok {
		return room
	}
	room := make([]byte, shortContent)
	return &room
}

func (u *unquoter) giveBack(room *[]byte) {
	if room == &u.long {
		u.turn.Unlock()
		return
	}
	u.short.Put(room)
}

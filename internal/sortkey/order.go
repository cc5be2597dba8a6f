package sortkey

import (
	"encoding/binary"
	"slices"
)

// NoSeparator is the Separator when there is no -t.
const NoSeparator = -1

// Options are GNU sort's flags that bear on the order.
type Options struct {
	Keys []Key
	// Global holds -n, -r and -b.
	Global    Modifiers
	Separator int
	// Stable is -s or -u: ties go by input order, not by the whole line.
	Stable bool
	// Terminator ends a line, so no line holds it.
	Terminator byte
}

// An Order encodes a line as its keys and then a tail, from which the line can
// be restored. Every key ends itself, so none is a prefix of a different one.
type Order struct{ Options }

// New applies GNU's rules: a key with no modifier takes the global ones, and
// without keys the whole line is one.
func New(o Options) *Order {
	o.Keys = slices.Clone(o.Keys)
	if len(o.Keys) == 0 {
		o.Keys = []Key{{EndField: ToEnd}}
	}
	for i := range o.Keys {
		if o.Keys[i].Modifiers == (Modifiers{}) {
			o.Keys[i].Modifiers = o.Global
		}
	}
	return &Order{o}
}

// ComparesText reports whether some key compares as bytes.
func (o *Order) ComparesText() bool {
	return slices.ContainsFunc(o.Keys, func(k Key) bool { return !k.Numeric })
}

// ByValue reports whether lines that are nothing but an integer are ordered by
// its value, and if so whether downwards.
func (o *Order) ByValue() (ok, descending bool) {
	k := o.Keys[0]
	splitsNumbers := o.Separator == '-' || '0' <= o.Separator && o.Separator <= '9'
	return k.Numeric && k.StartField == 0 && k.StartChar == 0 && k.EndChar == 0 && !splitsNumbers, k.Reverse
}

// A Spill takes the encoding of a long line so far, and returns the buffer to
// go on in. It is called every spillBytes of input. A nil Spill keeps it all.
type Spill func(encoded []byte) []byte

const spillBytes = 4096

// AppendKeys appends the keys of line.
func (o *Order) AppendKeys(dst, line []byte, spill Spill) []byte {
	for i := range o.Keys {
		k := &o.Keys[i]
		if text := k.cut(line, o.Separator); k.Numeric {
			dst = appendNumber(dst, text, k.Reverse, spill)
		} else {
			dst = o.appendText(dst, text, k.Reverse, spill)
		}
	}
	return dst
}

// AppendTail appends what breaks ties: the line itself, after its position in
// the input if the order is stable.
func (o *Order) AppendTail(dst, line []byte, position uint64, spill Spill) []byte {
	if o.Stable {
		dst = binary.BigEndian.AppendUint64(dst, position)
	} else if o.FlipsLines() {
		return o.appendText(dst, line, true, spill)
	}
	for ; spill != nil && len(line) > spillBytes; line = line[spillBytes:] {
		dst = spill(append(dst, line[:spillBytes]...))
	}
	return append(dst, line...)
}

// Margins returns how many bytes of a tail come before and after the line.
func (o *Order) Margins() (before, after int) {
	switch {
	case o.Stable:
		return 8, 0
	case o.FlipsLines():
		return 0, 1
	}
	return 0, 0
}

// FlipsLines reports whether a tail holds its line in a form that needs Restore.
func (o *Order) FlipsLines() bool { return o.Global.Reverse && !o.Stable }

// Restore turns any part of such a tail between its Margins back into that part
// of the line, in place.
func (o *Order) Restore(part []byte) {
	restore := func(w uint64) uint64 { return ^w - under(^w, o.Terminator+1) }
	if len(part) < 8 {
		for i, c := range part {
			part[i] = byte(restore(uint64(c)))
		}
		return
	}
	last := binary.LittleEndian.Uint64(part[len(part)-8:]) // may overlap the one before
	for i := 0; i < len(part)-8; i += 8 {
		binary.LittleEndian.PutUint64(part[i:], restore(binary.LittleEndian.Uint64(part[i:])))
	}
	binary.LittleEndian.PutUint64(part[len(part)-8:], restore(last))
}

const ones, tops = 0x0101010101010101, 0x8080808080808080

// under has a 1 in each byte where w's is less than limit, which is under 128.
func under(w uint64, limit byte) uint64 {
	return ^((w | tops) - uint64(limit)*ones | w) & tops >> 7
}

// appendText appends text and a 0 to end it. The bytes under the terminator
// move up by one, into the place it leaves, so that nothing needs escaping.
func (o *Order) appendText(dst, text []byte, reverse bool, spill Spill) []byte {
	flip := flipFor(reverse)
	encode := func(w uint64) uint64 { return (w + under(w, o.Terminator)) ^ flip }
	if len(text) < 8 {
		for _, c := range text {
			dst = append(dst, byte(encode(uint64(c))))
		}
		return append(dst, byte(flip))
	}
	last := binary.LittleEndian.Uint64(text[len(text)-8:])
	for i := 8; len(text) >= 8; text, i = text[8:], i+8 {
		dst = binary.LittleEndian.AppendUint64(dst, encode(binary.LittleEndian.Uint64(text)))
		if i%spillBytes == 0 && spill != nil {
			dst = spill(dst)
		}
	}
	return appendShort(dst, encode(last)>>(64-8*len(text))|flip<<(8*len(text)), len(text)+1)
}

// appendShort appends the n lowest bytes of w, with one store if there is room.
func appendShort(dst []byte, w uint64, n int) []byte {
	if cap(dst)-len(dst) >= 8 {
		return binary.LittleEndian.AppendUint64(dst, w)[:len(dst)+n]
	}
	for range n {
		dst, w = append(dst, byte(w)), w>>8
	}
	return dst
}

func flipFor(reverse bool) uint64 {
	if reverse {
		return ^uint64(0)
	}
	return 0
}

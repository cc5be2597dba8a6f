package sortkey

import (
	"encoding/binary"
	"fmt"
)

// An Order encodes a line as its keys and then a tail, from which the line can
// be restored. Every key ends itself, so none is a prefix of a different one.
type Order struct{ Options }

// A Spill takes the encoding of a long line so far, and returns the buffer to
// go on in. It is called every spillBytes of input. A nil Spill keeps it all.
type Spill func(encoded []byte) []byte

const spillBytes = 4096

// AppendKeys appends the keys of line.
func (o *Order) AppendKeys(dst, line []byte, spill Spill) []byte {
	for i := range o.Keys {
		k := &o.Keys[i]
		if text := newSpan(*k, o.Separator).cut(line); k.Numeric {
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

// Unsupported maps GNU sort's other orderings to their long names.
var Unsupported = map[byte]string{
	'd': "dictionary-order", 'f': "ignore-case", 'g': "general-numeric-sort", 'h': "human-numeric-sort",
	'i': "ignore-nonprinting", 'M': "month-sort", 'R': "random-sort", 'V': "version-sort",
}

// Refuse returns the error for an Unsupported ordering.
func Refuse(letter byte) error {
	return fmt.Errorf("the ordering -%c (--%s) is not supported; use GNU sort for it", letter, Unsupported[letter])
}

// New returns the Order of o.
func New(o Options) *Order {
	o.Keys = o.EffectiveKeys()
	return &Order{o}
}

// A number is one byte for its sign and the length of its whole part, then its
// digits, each plus one in half a byte, and then a zero half to end them. Zero
// is the byte alone. A negative number is its magnitude with all bits flipped.
const (
	zeroByte = 0x80
	// hugeWhole or more digits are counted in eight more bytes.
	hugeWhole = 0xfe - zeroByte
)

// appendNumber appends the number that text starts with, as -n reads it:
// blanks, a minus sign, digits, a point, digits. Anything else counts as zero.
func appendNumber(dst, text []byte, reverse bool, spill Spill) []byte {
	n := cutNumber(text)
	negative, whole, fraction := n.negative, n.whole, n.fraction
	if len(whole)+len(fraction) == 0 {
		// Flipped, it is still between the negative and the positive numbers.
		return append(dst, zeroByte)
	}
	flip := flipFor(negative != reverse)
	dst = append(dst, byte(zeroByte+1+min(len(whole), hugeWhole))^byte(flip))
	if len(whole) >= hugeWhole {
		dst = binary.BigEndian.AppendUint64(dst, uint64(len(whole))^flip)
	}
	if len(fraction) == 0 && len(whole) < 16 && cap(whole) >= 16 {
		return appendShort(dst, packShort(whole)^flip, len(whole)/2+1)
	}
	var high byte // a half that waits for its partner
	for _, digits := range [2][]byte{whole, fraction} {
		if high != 0 && len(digits) > 0 {
			dst, digits, high = append(dst, (high|(digits[0]-'0'+1))^byte(flip)), digits[1:], 0
		}
		for i := 2; len(digits) >= 2; digits, i = digits[2:], i+2 {
			dst = append(dst, ((digits[0]-'0'+1)<<4|(digits[1]-'0'+1))^byte(flip))
			if i%spillBytes == 0 && spill != nil {
				dst = spill(dst)
			}
		}
		if len(digits) == 1 {
			high = (digits[0] - '0' + 1) << 4
		}
	}
	return append(dst, high^byte(flip))
}

// packShort returns the halves of under 16 digits, with the first lowest. It
// reads 16 bytes, and does what the loop in appendNumber does without a branch.
func packShort(digits []byte) uint64 {
	pack := func(at, n int) uint64 {
		w := (binary.LittleEndian.Uint64(digits[at:at+8])&(0x0f*ones) + ones) & (1<<(8*n) - 1)
		w = (w<<4 | w>>8) & 0x00ff00ff00ff00ff
		w = (w | w>>8) & 0x0000ffff0000ffff
		return uint64(uint32(w | w>>16))
	}
	return pack(0, len(digits)) | pack(8, max(len(digits)-8, 0))<<32
}

func flipFor(reverse bool) uint64 { return uint64(directionOf(reverse)) }

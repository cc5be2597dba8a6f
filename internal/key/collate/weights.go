package collate

import (
	"encoding/binary"
	"math/bits"
	"unicode/utf8"
)

// A weight is stored in the form of UTF-8. Here it is a number, in the same order.
type weight uint32

// weightBases has the least weight of each size, and then the limit of all.
var weightBases = [...]weight{1: 0, 2: 0x80, 3: 0x880, 4: 0x10880, 5: 0x210880}

// firstWeight returns a size of 0 if stored does not start with a weight.
func firstWeight(stored []byte) (w weight, size int) {
	switch size = bits.LeadingZeros8(^stored[0]); {
	case size == 0:
		return weight(stored[0]), 1
	case size == 1 || size > min(len(stored), utf8.UTFMax):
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

// record returns the Weights from those of an element on.
func (t *Table) record(e element) []byte {
	return t.Weights[min(e.offset(), len(t.Weights)):]
}

// weights returns an element's weights at a level, as they are stored. It has
// none if the level ignores it.
func (t *Table) weights(e element, level int) []byte {
	all, at := t.Weights, e.offset()
	for range level {
		at += 1 + int(all[at])
	}
	return all[at+1:][:all[at]]
}

func (t *Table) isBackward(e element, level int) bool {
	return t.Rules[e.rule()*t.Levels+level]&ruleBackward != 0
}

// A form is the bits that make a record of weights sound, for all records with the
// same sizes of weights: the lengths, and the tops of the other bytes.
type form struct{ mask, bits [2]uint64 }

const formBytes = 16

// checkElements checks an array of elements, and returns the greatest. There are
// some 50,000, so this is most of the time that a locale takes to load. They have
// few forms, and the distance to the next one's weights mostly tells which.
func (t *Table) checkElements(elements []byte) (greatest element, ok bool) {
	var forms [256]form
	var next element
	for i := range forms {
		forms[i].bits[0] = 1 // which no record has under that mask
	}
	weights := t.Weights
	for i := len(elements)/4 - 1; i >= 0; i-- {
		e, f := element(number(elements, i)), &forms[0]
		if at := e.offset(); at+formBytes <= len(weights) && e >= 0 {
			record := (*[formBytes]byte)(weights[at : at+formBytes])
			low, high := binary.LittleEndian.Uint64(record[:]), binary.LittleEndian.Uint64(record[8:])
			f = &forms[uint8(low)*formBytes|uint8(next-e)%formBytes]
			if (low&f.mask[0]^f.bits[0])|(high&f.mask[1]^f.bits[1]) == 0 {
				greatest, next = max(greatest, e), e
				continue
			}
		}
		if e < 0 || !t.isSound(t.record(e), f) {
			return 0, false
		}
		greatest, next = max(greatest, e), e
	}
	return greatest, true
}

// isSound checks the weights that record starts with. If they are sound and short,
// it sets f to their form.
func (t *Table) isSound(record []byte, f *form) bool {
	var mask [formBytes]byte
	at := 0
	fix := func(bits byte) {
		if at < formBytes {
			mask[at] = bits
		}
		at++
	}
	for range t.Levels {
		if at >= len(record) || at+int(record[at]) >= len(record) {
			return false
		}
		end := at + 1 + int(record[at])
		for fix(0xff); at < end; {
			_, size := firstWeight(record[at:end])
			if size == 0 {
				return false
			}
			fix([...]byte{1: 0x80, 2: 0xe0, 3: 0xf0, 4: 0xf8}[size])
			for range size - 1 {
				fix(0xc0)
			}
		}
	}
	for i := 0; i < len(f.mask) && at <= formBytes && len(record) >= formBytes; i++ {
		f.mask[i] = binary.LittleEndian.Uint64(mask[8*i:])
		f.bits[i] = binary.LittleEndian.Uint64(record[8*i:]) & f.mask[i]
	}
	return true
}

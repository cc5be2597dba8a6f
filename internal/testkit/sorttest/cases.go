package sorttest

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"

	"emsort/internal/codec/keygen"
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
	"emsort/internal/kernel/record"
)

// A Case is an input of one kind, and that input in the order that the standard
// library's stable sort gives it.
type Case struct {
	Kind         ram.Kind
	Input, Order ram.Batch
}

// A Layout is a way to turn keys into elements. Equal keys give ties.
type Layout string

// The layouts. In the stable ones, ties differ, so their order shows.
const (
	BareKeys      Layout = "keys"
	Lines         Layout = "lines"
	StableLines   Layout = "stable-lines"
	Records       Layout = "records"
	StableRecords Layout = "stable-records"
)

// Layouts lists them all.
var Layouts = []Layout{BareKeys, Lines, StableLines, Records, StableRecords}

// NewCase returns keys as BareKeys, or as Lines.
func NewCase(team *ram.Team, lines bool, keys []uint64) Case {
	if lines {
		return Lines.Case(team, keys)
	}
	return BareKeys.Case(team, keys)
}

// Case turns keys into elements.
func (l Layout) Case(team *ram.Team, keys []uint64) Case {
	switch l {
	case BareKeys:
		return Case{ram.NewKeys(team), ram.KeyBatch(keys), ram.KeyBatch(slices.Sorted(slices.Values(keys)))}
	case Lines, StableLines:
		return LinesCase(team, l == StableLines, Strings(keys), ram.Grain)
	}
	const width = 13 // so that they straddle words and pages
	records := make([][]byte, len(keys))
	for i, key := range keys {
		records[i] = binary.BigEndian.AppendUint64(make([]byte, 0, width), key)[:width]
		if l == StableRecords {
			binary.BigEndian.PutUint32(records[i][8:], ^uint32(i))
		}
	}
	o := order.Order{Keys: []order.Key{order.Bytes{}}}
	if l == StableRecords {
		o = order.Order{Keys: []order.Key{allBut(width - 8)}, Stable: true}
	}
	return newCase(record.Fixed(team, o, width), records, nil)
}

// Strings turns keys into strings for lines. Equal keys give equal strings;
// many share their first bytes, and some are prefixes of others.
func Strings(keys []uint64) [][]byte {
	strs := make([][]byte, len(keys))
	for i, k := range keys {
		shape := keygen.Mix(k)
		s := fmt.Appendf(nil, "%s%x", "a common beginning"[:shape%3*9], k>>(shape>>8%2*56))
		strs[i] = append(s, make([]byte, shape>>16%12)...)
	}
	return strs
}

// LinesCase returns strings without newlines as lines of up to longest bytes. If
// stable, each gets six more bytes that tell it from its ties and are no key.
func LinesCase(team *ram.Team, stable bool, strs [][]byte, longest int) Case {
	o := order.Order{Keys: []order.Key{order.Bytes{}}}
	if stable {
		o, strs = order.Order{Keys: []order.Key{allBut(6)}, Stable: true}, slices.Clone(strs)
		for i := range strs {
			strs[i] = fmt.Appendf(slices.Clip(strs[i]), "%06x", ^i&0xffffff)
		}
	}
	return newCase(record.Lines(team, o, '\n', longest), strs, []byte{'\n'})
}

func newCase(kind *record.Kind, bodies [][]byte, end []byte) Case {
	join := func(bodies [][]byte) (b ram.Batch) {
		for _, body := range bodies {
			b = append(append(b, body...), end...)
		}
		return b
	}
	return Case{kind, join(bodies), join(slices.SortedStableFunc(slices.Values(bodies), kind.Order().Compare))}
}

// allBut is the key that is all of an element but its last bytes.
type allBut int

func (n allBut) Digit(elem []byte, depth int) (uint64, bool) {
	return order.StringDigit(elem[:len(elem)-int(n)], depth)
}

func (n allBut) Compare(a, b []byte) int { return bytes.Compare(a[:len(a)-int(n)], b[:len(b)-int(n)]) }

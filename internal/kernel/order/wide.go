package order

// A WideKey can derive several digits of an element for about the price of one.
// Sorts ask it to where one digit at a time tells few elements apart.
type WideKey interface {
	Key
	// Rows returns the way to do that, or nil if this CPU or this key has none.
	Rows() RowsFunc
}

// The widths of a row, in words.
const (
	NarrowRow = 4
	WideRow   = 8
)

// A RowsFunc writes a row of width words for each of up to Batch spans, none of
// HugeSize: the digits from depth on, and last of all 1 if more follow, or else 0.
// What stands for digits past the end must be the same for keys that tie. It may
// overwrite spans, and read all of text.
type RowsFunc func(rows []uint64, width int, text []byte, spans []Span, depth int)

// Rows is WideKey.Rows for any key.
func Rows(k Key) RowsFunc {
	if wide, ok := k.(WideKey); ok {
		return wide.Rows()
	}
	return nil
}

// Rows implements WideKey.
func (k Bytes) Rows() RowsFunc {
	if !hasAVX512 {
		return nil
	}
	return func(rows []uint64, width int, text []byte, spans []Span, depth int) {
		stringRowsAVX512(rows[:width*len(spans)], width, text, spans, DigitBytes*depth, k.flip())
	}
}

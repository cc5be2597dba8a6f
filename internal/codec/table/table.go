package table

import (
	"slices"

	"emsort/internal/codec"
	"emsort/internal/codec/textio"
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
	"emsort/internal/kernel/record"
	"emsort/internal/key/delimited"
)

// A table is the Codec: what its readers and writers share.
type table struct {
	codec.Defaults
	options Options
	env     codec.Env
	kind    ram.Kind
	// takeRoom is for newOrder.
	takeRoom func() []byte

	// The first input that is not empty settles these.
	settled bool
	layout
	columns []column
	checker checker
	divider textio.Divider[progress]
	// rowBytes is the mean size of the first rows.
	rowBytes float64

	// head holds the start of that input, and so the preamble.
	head  []byte
	carry carry

	comments *textio.Comments
	footers  *textio.Footers
	encoding *textio.EncodingWatch

	// dropped counts the bad rows, and repeated those that repeat the header.
	dropped, repeated           int64
	firstDropped, firstRepeated string
	notedTotal                  bool
}

// compile makes the order of rows from the options.
func (t *table) compile() {
	var rows order.Order
	rows, t.columns = newOrder(t.options, &t.Dialect, t.env, t.takeRoom)
	t.kind = record.Lines(t.env.Team, rows, delimited.Terminator, t.checker.longest)
}

// preferWholeNames makes a key such as a:t the column of that name, if there is one.
// The key that it replaces has taken any room that it needs.
func (t *table) preferWholeNames() {
	for i, k := range t.options.Rules.Keys {
		if whole, ok := k.AsName(); ok && len(matches(t.names, whole.Name)) > 0 {
			t.options.Rules.Keys = slices.Clone(t.options.Rules.Keys)
			t.options.Rules.Keys[i] = whole
			t.compile()
		}
	}
}

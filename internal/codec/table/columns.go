package table

import (
	"emsort/internal/codec"
	"emsort/internal/kernel/order"
	"emsort/internal/key"
	"emsort/internal/key/delimited"
	"emsort/internal/key/sortkey"
)

// A column is a key, and the cells that it is in.
type column struct {
	sortkey.Key
	cells *delimited.Cells
	// check is nil unless some cells can be bad. It learns through learner.
	check   *key.Check
	learner codec.Learner
}

// newOrder returns the order of rows, and the columns of its keys, which are yet
// to be settled. It calls takeRoom once if some key needs a key.Room.
func newOrder(o Options, d *delimited.Dialect, env codec.Env, takeRoom func() []byte) (rows order.Order, columns []column) {
	rules := o.Rules
	rules.Spreadsheet, rules.Stable = true, o.Stable || o.Unique || o.Count
	var room *key.Room
	for _, k := range rules.Criteria() {
		c := column{Key: k}
		var place key.Place
		place, c.cells = placeOf(k, d)
		reading := rules.Reading(k)
		_, isBytes := reading.(order.Bytes)
		if inPlace := c.cells.KeepDoubled || isBytes && k.HasWholeFields(); !inPlace && room == nil {
			room = key.NewRoom(takeRoom())
		}
		compiled := key.At(place, reading, room)
		if check, needed := key.CheckOf(compiled); needed {
			c.check, c.learner = &check, env.Watched(check.Validator)
		}
		rows.Keys, columns = append(rows.Keys, compiled), append(columns, c)
	}
	// Ties have gone by all the cells, so that their order is the same in every
	// dialect. Rows that still tie differ at most in their quotes and line ends.
	if rows.Stable = rules.Stable; !rows.Stable {
		rows.Keys = append(rows.Keys, order.Bytes{Reverse: rules.Global.Reverse})
	}
	return rows, columns
}

// placeOf returns the place of a key in a row, and the cells around that. GNU's
// rules on characters apply to their content, as to a line with NUL for its
// separator. A number is in the first cell alone.
func placeOf(k sortkey.Key, d *delimited.Dialect) (key.Place, *delimited.Cells) {
	cells := &delimited.Cells{Dialect: d, First: k.StartField, Count: delimited.AllCells}
	isNumber := k.Numeric || k.General
	if isNumber && k.EndField != k.StartField {
		k.EndField, k.EndChar = k.StartField, 0
	}
	if k.EndField != sortkey.ToEnd {
		cells.Count, cells.KeepDoubled = k.EndField-k.StartField+1, isNumber && d.Quotes != delimited.Backslash
		k.EndField = max(cells.Count-1, 0)
	}
	if k.StartField = 0; k.HasWholeFields() {
		return cells, cells
	}
	return key.Within(cells, k.Place(0)), cells
}

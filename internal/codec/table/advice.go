package table

import (
	"bytes"
	"fmt"
	"slices"

	"emsort/internal/codec"
	"emsort/internal/key"
	"emsort/internal/key/datetime"
	"emsort/internal/key/number"
	"emsort/internal/key/sortkey"
)

// adviseOn gives a note if a key is text, but its first cells are numbers or dates
// that bytes put in another order. whole says that there are no further rows.
func (r *reader) adviseOn(c column, rows []headRow, whole bool) {
	if !c.IsText() || !c.HasWholeFields() {
		return
	}
	cell, cells := *c.cells, r.options.Rules.Cells
	cell.Count, cell.KeepDoubled = 1, true
	var first [][]byte
	for _, row := range rows {
		if value, _ := cell.Cut(row.text, nil); !cells.Missing.Has(value) {
			first = append(first, value)
		}
	}
	note := func(effect string, modifier byte) {
		r.env.Note(fmt.Sprintf("%s: %s is sorted as text, so %s; %s", r.Name(), r.columnName(cell.First), effect, remedy(c.Key, modifier)))
	}
	for _, v := range []key.Validator{number.NewColumn(cells, false), datesWith(datetime.MonthFirst), datesWith(datetime.DayFirst)} {
		values := valuesOf(v, first)
		if len(values) == 0 {
			continue
		}
		v.Settle(values, r.Separator)
		_, modifier := v.Wants()
		if effect := misorder(v, values); effect != "" {
			note(effect, modifier)
			return
		}
		if modifier == 'n' {
			return
		}
		// The first rows of a long table are often of one day or year.
		if !whole && datetime.HasYearLast(values[0]) {
			note("the year of "+codec.Quote(values[0])+" counts last", modifier)
			return
		}
	}
}

// valuesOf returns cells, unless some are bad. The last may be, as the label of a total is.
func valuesOf(v key.Validator, cells [][]byte) [][]byte {
	switch bad := slices.IndexFunc(cells, func(cell []byte) bool { return v.Judge(cell) == key.Bad }); bad {
	case -1:
		return cells
	case len(cells) - 1:
		return cells[:bad]
	}
	return nil
}

// misorder names two values that bytes order otherwise than a reading does, or returns "".
func misorder(reading key.Reading, values [][]byte) string {
	values = slices.SortedFunc(slices.Values(values), bytes.Compare)
	for i := 1; i < len(values); i++ {
		if reading.Compare(values[i-1], values[i]) > 0 {
			return codec.Quote(values[i-1]) + " is less than " + codec.Quote(values[i])
		}
	}
	return ""
}

func datesWith(first datetime.Findings) key.Validator {
	dates := datetime.NewColumn(datetime.Options{})
	dates.Fix(first)
	return dates
}

// remedy gives the flag for a key with the modifier n or t.
func remedy(k sortkey.Key, modifier byte) string {
	letters := string(modifier)
	if k.Reverse {
		letters += "r"
	}
	flag := fmt.Sprintf("-k%d,%[1]d%s", k.StartField+1, letters)
	if k.Spec != "" {
		spec := k.Name + ":" + letters
		if codec.ShellQuote(k.Name) != k.Name {
			spec = codec.ShellQuote(spec)
		}
		flag = "--by " + spec
	}
	return flag + " sorts it by " + map[byte]string{'n': "number", 't': "time"}[modifier]
}

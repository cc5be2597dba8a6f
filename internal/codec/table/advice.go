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
// that bytes put in another order.
func (r *reader) adviseOn(c column, rows []headRow) {
	if !c.IsText() || !c.HasWholeFields() {
		return
	}
	cell, cells := *c.cells, r.options.Rules.Cells
	cell.Count, cell.KeepDoubled = 1, true
	var values [][]byte
	for _, row := range rows {
		if value, _ := cell.Cut(row.text, nil); !cells.Missing.Has(value) {
			values = append(values, value)
		}
	}
	slices.SortFunc(values, bytes.Compare)
	for _, v := range []key.Validator{number.NewColumn(cells, false), datesWith(datetime.MonthFirst), datesWith(datetime.DayFirst)} {
		if len(values) == 0 || v.Judge(values[0]) == key.Bad {
			continue
		}
		v.Settle(values, r.Separator)
		if slices.ContainsFunc(values, func(value []byte) bool { return v.Judge(value) == key.Bad }) {
			continue
		}
		for i := 1; i < len(values); i++ {
			if v.Compare(values[i-1], values[i]) > 0 {
				_, modifier := v.Wants()
				r.env.Note(fmt.Sprintf("%s: %s is sorted as text, so %s is less than %s; %s", r.Name(), r.columnName(cell.First),
					codec.Quote(values[i-1]), codec.Quote(values[i]), remedy(c.Key, modifier)))
				return
			}
		}
		if _, isNumber := v.(*number.Column); isNumber {
			return
		}
	}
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

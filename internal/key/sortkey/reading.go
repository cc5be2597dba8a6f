package sortkey

import (
	"slices"

	"emsort/internal/kernel/order"
	"emsort/internal/key"
	"emsort/internal/key/locale"
	"emsort/internal/key/number"
)

// Settings are what readings depend on, besides their modifiers.
type Settings struct {
	// Seed decides the order of -R. See ReadSeed.
	Seed Seed
	// Locale is nil for C.
	Locale *locale.Locale
	// Spreadsheet has n and g read numbers as spreadsheets write them, and not as GNU
	// sort does. Cells then says more of those.
	Spreadsheet bool
	Cells       number.ColumnOptions
	// Extensions are those that the keys were parsed with.
	Extensions []Extension
}

// An Extension is an ordering that GNU sort lacks. A program lists those that it
// offers, so that no other accepts or links them.
type Extension struct {
	Letter byte
	// Reading is given one of the EffectiveKeys that has this letter, and has to heed Reverse.
	Reading func(Key) key.Reading
}

// findExtension returns the index of the one with that letter, or -1.
func findExtension(extensions []Extension, letter byte) int {
	return slices.IndexFunc(extensions, func(e Extension) bool { return e.Letter == letter })
}

// Reading returns how a key is read, wherever it is. It must have passed Check.
func (s Settings) Reading(k Key) key.Reading {
	switch m := k.Modifiers; {
	case m.Extended != "":
		return s.Extensions[findExtension(s.Extensions, m.Extended[0])].Reading(k)
	case m.Numeric && s.Spreadsheet:
		return number.NewColumn(s.Cells, m.Reverse)
	case m.General && s.Spreadsheet:
		return number.NewFloatColumn(s.Cells, m.Reverse)
	case m.Reverse:
		return key.Reversed(s.ascending(m))
	}
	return s.ascending(k.Modifiers)
}

// ascending returns one of the readings that know no direction.
func (s Settings) ascending(m Modifiers) key.Reading {
	switch {
	case m.Numeric:
		return number.NewNumeric(s.marks())
	case m.Human && m.FoldCase:
		return number.NewNumeric(s.marks(), "Kk", "Mm", "Gg", "Tt", "Pp", "Ee", "Zz", "Yy")
	case m.Human:
		return number.NewNumeric(s.marks(), "Kk", "M", "G", "T", "P", "E", "Z", "Y")
	case m.General:
		return number.NewGeneral(s.locale().Point)
	case m.Month:
		return newMemo(newMonths(s.locale().Months, &s.alphabet(Modifiers{FoldCase: true}).Value))
	case m.level > 0:
		return s.text(m)
	case m.Random:
		return &random{seed: s.Seed, alphabet: s.alphabet(m), collator: s.collator(m), text: s.text(m)}
	case m.Version:
		return newMemo(newVersion(s.alphabet(m)))
	}
	return s.text(m)
}

// text returns the reading under d, f and i alone.
func (s Settings) text(m Modifiers) key.Reading {
	switch c := s.collator(m); {
	case c != nil:
		return c.Level(m.level)
	case m.Dictionary || m.Printable:
		return filtered{s.alphabet(m)}
	case m.FoldCase:
		return folded{s.alphabet(m), s.locale().KeepsSmallI}
	}
	return order.Bytes{}
}

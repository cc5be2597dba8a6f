package sortkey

import (
	"cmp"
	"slices"

	"emsort/internal/kernel/ascii"
	"emsort/internal/key/collate"
	"emsort/internal/key/locale"
	"emsort/internal/key/number"
)

var localeC = locale.C()

func (s Settings) locale() *locale.Locale { return cmp.Or(s.Locale, localeC) }

// marks returns those of -n and -h. GNU sort takes none of several bytes there.
func (s Settings) marks() (m number.Marks) {
	l := s.locale()
	if len(l.Point) == 1 {
		m.Point = l.Point[0]
	}
	if len(l.Thousands) == 1 {
		m.Thousands = l.Thousands[0]
	}
	return m
}

// alphabet returns what d, f and i make of each byte.
func (s Settings) alphabet(m Modifiers) *ascii.Alphabet {
	a := ascii.NewAlphabet()
	for i, c := range a.Value {
		if m.FoldCase && (c != 'i' || !s.locale().KeepsSmallI) {
			a.Value[i] = ascii.ToUpper(c)
		}
		switch {
		case m.Dictionary: // it overrides i, so a tab counts
			a.Ignored[i] = !ascii.IsAlnum(c) && !ascii.IsBlank(c)
		case m.Printable:
			a.Ignored[i] = c < ' ' || c > '~'
		}
	}
	return a
}

// collator returns nil unless a key with these modifiers is collated.
func (s Settings) collator(m Modifiers) *collate.Collator {
	if table := s.locale().Collation; table != nil && m.isCollatable() {
		return table.Collator(s.alphabet(m))
	}
	return nil
}

func (m Modifiers) isCollatable() bool { return m.IsText() || m.Random }

// byLevel repeats each key that is collated, once for each level of the collation.
func (s Settings) byLevel(keys []Key) (all []Key) {
	for _, k := range keys {
		levels := 1
		if table := s.locale().Collation; table != nil && k.isCollatable() {
			levels = table.Levels
		}
		for k.level = range levels {
			all = append(all, k)
		}
	}
	return all
}

// Categories returns the parts of a locale that bear on the order.
func (o Options) Categories() (all []locale.Category) {
	keys := o.Criteria()
	add := func(c locale.Category, needs func(Key) bool) {
		if slices.ContainsFunc(keys, needs) {
			all = append(all, c)
		}
	}
	add(locale.Collation, Key.isCollatable)
	add(locale.Numbers, func(k Key) bool { return k.Numeric || k.Human || k.General })
	add(locale.Time, func(k Key) bool { return k.Month })
	add(locale.Classes, func(k Key) bool { return k != Key{EndField: ToEnd, Modifiers: Modifiers{Reverse: k.Reverse}} })
	return all
}

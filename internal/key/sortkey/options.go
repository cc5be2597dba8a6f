// Package sortkey turns GNU sort's key rules into an order.Order: two lines
// compare in it as they do in GNU sort 9.1, in the same locale.
//
// Keys are derived from the line on demand. A digit costs a pass over the line
// as far as the key's end, and what number and collate say of their readings.
package sortkey

import (
	"errors"
	"slices"

	"emsort/internal/kernel/order"
	"emsort/internal/key"
)

// NoSeparator is the Separator when there is no -t.
const NoSeparator = -1

// Options are GNU sort's flags that bear on the order.
type Options struct {
	Keys []Key
	// Global holds the orderings that were given as flags.
	Global    Modifiers
	Separator int
	// Stable is -s or -u: ties go by input order, not by the whole line.
	Stable bool
	Settings
}

// SetSeparator takes the value of a -t, in which \0 is NUL.
func (o *Options) SetSeparator(s string) error {
	if s == `\0` {
		s = "\x00"
	}
	switch {
	case len(s) != 1:
		return errors.New(`the separator must be one byte; in a shell, a tab is $'\t'`)
	case o.Separator != NoSeparator && o.Separator != int(s[0]):
		return errors.New("there is another separator already")
	}
	o.Separator = int(s[0])
	return nil
}

// EffectiveKeys applies GNU's rules: a key with no modifier takes the global
// ones, and without keys the whole line is one. But -r turns every key by name.
func (o Options) EffectiveKeys() []Key {
	keys := slices.Clone(o.Keys)
	if len(keys) == 0 {
		keys = []Key{{EndField: ToEnd}}
	}
	for i := range keys {
		if keys[i].Modifiers == (Modifiers{}) {
			keys[i].Modifiers = o.Global
		}
		if keys[i].Spec != "" && o.Global.Reverse {
			keys[i].Reverse = true
		}
	}
	return keys
}

// Check returns an error if some key has orderings that exclude each other.
func (o Options) Check() error {
	for _, k := range o.EffectiveKeys() {
		if err := k.Check(); err != nil {
			return err
		}
	}
	return nil
}

// Criteria returns the effective keys, and then GNU's last resort, the whole
// line, unless the sort is stable or ends with that already. A key that is
// collated comes once for each level, so that later levels are read only for ties.
func (o Options) Criteria() []Key {
	keys := o.EffectiveKeys()
	lastResort := Key{EndField: ToEnd, Modifiers: Modifiers{Reverse: o.Global.Reverse}}
	if o.Stable || keys[len(keys)-1] == lastResort {
		return o.byLevel(keys)
	}
	return o.byLevel(append(keys, lastResort))
}

// Compile returns the order of lines. The options must have passed Check.
func (o Options) Compile() order.Order {
	var keys []order.Key
	for _, k := range o.Criteria() {
		keys = append(keys, o.compile(k))
		if _, ok := keys[len(keys)-1].(order.Bytes); ok {
			// Lines that tie on this are identical, so nothing after it matters.
			return order.Order{Keys: keys}
		}
	}
	return order.Order{Keys: keys, Stable: true}
}

func (o Options) compile(k Key) order.Key {
	reading := o.Reading(k)
	_, needsCheck := reading.(key.Validator)
	findsItsOwnEnd := (k.Numeric || k.Human) && k.endsFirstNumber(o.Separator, o.marks())
	if (k.isWholeLine() || findsItsOwnEnd) && !needsCheck {
		return reading
	}
	return key.At(k.Place(o.Separator), reading, nil)
}

// NeedsSeed reports whether some key is in random order.
func (o Options) NeedsSeed() bool {
	return slices.ContainsFunc(o.EffectiveKeys(), func(k Key) bool { return k.Random })
}

// ComparesText reports whether some key is text, which GNU sort would collate
// by the locale.
func (o Options) ComparesText() bool {
	return slices.ContainsFunc(o.EffectiveKeys(), func(k Key) bool { return k.IsText() })
}

// ByValue reports whether lines that are nothing but an integer are ordered by
// its value, and if so whether downwards.
func (o Options) ByValue() (ok, descending bool) {
	k := o.EffectiveKeys()[0]
	splitsNumbers := o.Separator == '-' || '0' <= o.Separator && o.Separator <= '9'
	return k.Numeric && k.StartField == 0 && k.StartChar == 0 && k.EndChar == 0 && !splitsNumbers, k.Reverse
}

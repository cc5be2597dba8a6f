package main

import (
	"os"
	"slices"
	"strings"

	"emsort/internal/key/sortkey"
)

// foreignLocale returns a setting such as "LANG=en_US.UTF-8" under which GNU
// sort could give another order than in the C locale, or "".
func foreignLocale(o sortkey.Options) string {
	keys := o.EffectiveKeys()
	anyKey := func(is func(sortkey.Key) bool) bool { return slices.ContainsFunc(keys, is) }
	months := anyKey(func(k sortkey.Key) bool { return k.Month })
	for _, category := range []struct {
		variable string
		matters  bool
	}{
		// Unless the sort is stable, the whole lines of a tie are collated.
		{"LC_COLLATE", !o.Stable || o.ComparesText() || o.NeedsSeed()},
		{"LC_NUMERIC", anyKey(func(k sortkey.Key) bool { return k.Numeric || k.Human || k.General })},
		{"LC_TIME", months},
	} {
		if variable, locale := localeOf(category.variable); category.matters && !isC(locale) {
			return variable + "=" + locale
		}
	}

	variable, locale := localeOf("LC_CTYPE")
	classifies := len(o.Keys) > 0 || o.Global != sortkey.Modifiers{Reverse: o.Global.Reverse}
	folds := months || anyKey(func(k sortkey.Key) bool { return k.FoldCase })
	// GNU sort classifies single bytes, and in UTF-8 those are ASCII's.
	if !isC(locale) && classifies && (!isUTF8(locale) || folds && hasDottedI(locale)) {
		return variable + "=" + locale
	}
	return ""
}

// localeOf returns the locale of a category, and the variable that sets it.
func localeOf(category string) (variable, locale string) {
	for _, variable := range []string{"LC_ALL", category, "LANG"} {
		if locale := os.Getenv(variable); locale != "" {
			return variable, locale
		}
	}
	return "", "C"
}

func isC(locale string) bool {
	return locale == "C" || locale == "POSIX" || strings.HasPrefix(locale, "C.") && isUTF8(locale)
}

func isUTF8(locale string) bool {
	_, codeset, _ := strings.Cut(locale, ".")
	codeset, _, _ = strings.Cut(codeset, "@")
	return strings.EqualFold(codeset, "UTF-8") || strings.EqualFold(codeset, "utf8")
}

// hasDottedI reports whether the capital of i is not I there.
func hasDottedI(locale string) bool {
	language, _, _ := strings.Cut(locale, "_")
	return slices.Contains([]string{"az", "crh", "ku", "tr", "tt"}, language)
}

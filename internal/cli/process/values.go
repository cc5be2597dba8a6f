package process

import (
	"errors"
	"strings"

	"emsort/internal/budget"
)

// ParseSize reads an -M or a -B. It never returns 0, which would mean the default.
// 1 is refused later, with the least size that will do.
func ParseSize(s string) (int64, error) {
	size, err := budget.ParseSize(s)
	return max(size, 1), err
}

// Abbreviates reports whether a word is a start of the full one, or all of it.
func Abbreviates(word, full string) bool { return word != "" && strings.HasPrefix(full, word) }

// IsQuietCheck reads the value of --check.
func IsQuietCheck(word string) (bool, error) {
	quiet := Abbreviates(word, "quiet") || Abbreviates(word, "silent")
	if !quiet && !Abbreviates(word, "diagnose-first") {
		return false, errors.New("use diagnose-first, quiet or silent")
	}
	return quiet, nil
}

package sortkey

import (
	"cmp"

	"emsort/internal/kernel/ascii"
)

// month is -M: the first three letters after any blanks, in any case, name a
// month. Anything else comes before January.
type month struct{}

func (month) Digit(text []byte, _ int) (uint64, bool) { return monthOf(text), false }

func (month) Compare(a, b []byte) int { return cmp.Compare(monthOf(a), monthOf(b)) }

func monthOf(text []byte) uint64 {
	text = text[ascii.SkipBlanks(text, 0):]
	if len(text) < 3 {
		return 0
	}
	name := [3]byte{ascii.ToUpper(text[0]), ascii.ToUpper(text[1]), ascii.ToUpper(text[2])}
	for i, known := range [...]string{"JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"} {
		if name[0] == known[0] && name[1] == known[1] && name[2] == known[2] {
			return uint64(i + 1)
		}
	}
	return 0
}

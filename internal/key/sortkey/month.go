package sortkey

import (
	"cmp"
	"slices"

	"emsort/internal/kernel/ascii"
)

// months is -M: after any blanks, a text starts with the short name of a month,
// in any case. Anything else comes before January.
type months struct {
	// byName is sorted. Its names have no blanks, and are in capitals.
	byName   [12]month
	capitals *[256]byte
}

type month struct {
	name   string
	number uint64
}

func newMonths(names [12]string, capitals *[256]byte) *months {
	m := &months{capitals: capitals}
	for i, name := range names {
		var spelled []byte
		for _, c := range []byte(name) {
			if !ascii.IsBlank(c) {
				spelled = append(spelled, capitals[c])
			}
		}
		m.byName[i] = month{string(spelled), uint64(i + 1)}
	}
	slices.SortStableFunc(m.byName[:], func(a, b month) int { return cmp.Compare(a.name, b.name) })
	return m
}

func (m *months) Digit(text []byte, _ int) (uint64, bool) { return m.numberOf(text), false }

func (m *months) Compare(a, b []byte) int { return cmp.Compare(m.numberOf(a), m.numberOf(b)) }

// numberOf halves the names as GNU sort does, and takes the first that it meets.
// That matters where one starts another, as "Thg 1" does "Thg 10" in Vietnamese.
func (m *months) numberOf(text []byte) uint64 {
	text = text[ascii.SkipBlanks(text, 0):]
	for from, to := 0, len(m.byName); from < to; {
		middle := (from + to) / 2
		name, same := m.byName[middle].name, 0
		for same < min(len(name), len(text)) && m.capitals[text[same]] == name[same] {
			same++
		}
		switch {
		case same == len(name):
			return m.byName[middle].number
		case same == len(text) || m.capitals[text[same]] < name[same]:
			to = middle
		default:
			from = middle + 1
		}
	}
	return 0
}

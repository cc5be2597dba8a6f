package number

import (
	"bytes"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
)

// NewGeneral returns -g for a decimal point of any length.
func NewGeneral(point string) order.Key {
	g := General{Marks{Point: point[0]}}
	if len(point) == 1 {
		return g
	}
	return longPoint{g, []byte(point)}
}

// longPoint is General where the point has several bytes, as in Pashto. It has
// the number read with the first of those alone, which costs a copy of it.
type longPoint struct {
	general General
	point   []byte
}

func (p longPoint) Digit(text []byte, depth int) (uint64, bool) {
	return p.general.Digit(p.shorten(text), depth)
}

func (p longPoint) Compare(a, b []byte) int { return p.general.Compare(p.shorten(a), p.shorten(b)) }

func (p longPoint) shorten(text []byte) []byte {
	at := bytes.IndexByte(text, p.point[0])
	if at < 0 {
		return text
	}
	rest, isPoint := bytes.CutPrefix(text[at:], p.point)
	if !isPoint {
		return text[:at]
	}
	n := 0
	for n < len(rest) && (ascii.IsAlnum(rest[n]) || rest[n] == '+' || rest[n] == '-') {
		n++
	}
	return append(text[:at+1:at+1], rest[:n]...)
}

//go:build !purego

package order

func init() {
	if hasAVX512 {
		stringRows = stringRowsAVX512
		innerDigits = func(digits []uint64, more []bool, text []byte, spans []Span, skip int, flip uint64) int {
			n := innerDigitsAVX512(digits, more, text, spans, skip, flip)
			return n + innerDigitsGo(digits[n:], more[n:], text, spans[n:], skip, flip)
		}
	}
}

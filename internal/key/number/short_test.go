package number

import (
	"strings"
	"testing"

	"emsort/internal/kernel/order"
)

// everyForm returns numbers with each of their parts at each length.
func everyForm() (forms []string) {
	const figures = "9081726354453627189"
	for _, lead := range []string{"", " ", "\t-", "-", "--", "- ", "0", "-00", "0-", " \t\n0000", "       ", "       -", "000000000", "+"} {
		for whole := range 18 {
			for fraction := -1; whole+fraction < 18; fraction++ {
				number := lead + figures[:whole]
				if fraction >= 0 {
					number += "." + figures[1:][:fraction]
				}
				for _, tail := range []string{"", ".5", "K7", " 1", "\x001", "\xb1", "/", ":"} {
					forms = append(forms, number+tail)
				}
			}
		}
	}
	return forms
}

func TestFourNumbersAtOnceAreAsEachAlone(t *testing.T) {
	if !hasVectors {
		t.Skip("there is no assembly to compare")
	}
	for i, form := range everyForm() {
		lines := []string{"7", "-1.25", "  123456789"}
		lines = append(lines[:i%4:i%4], append([]string{form}, lines[i%4:]...)...)
		var text []byte
		var spans []order.Span
		for _, line := range lines {
			spans, text = append(spans, order.NewSpan(len(text), len(line))), append(text, line+"8.8"...)
		}
		var digits [4]uint64
		var ends [4]int
		done := readNumbersByFoursAVX2(append(text, "8888888888888888"...), spans, &digits[0], &ends[0], '.')
		if isEasy := len(form) < 16 && len(form)-len(strings.TrimLeft(form, " \t\n-0")) < 8; isEasy && done != len(lines) {
			t.Fatalf("it stopped at %q", form)
		}
		for j, line := range lines[:done] {
			if digit, end := readShortNumber([]byte(line), '.'); digits[j] != digit || ends[j] != end {
				t.Fatalf("%q is %#x and ends at %d, want %#x and %d", line, digits[j], ends[j], digit, end)
			}
		}
	}
}

package collate

import (
	"testing"

	"emsort/internal/kernel/order"
)

func (c *Collator) Keys() (keys []order.Key) {
	for _, l := range c.levels {
		keys = append(keys, l)
	}
	return keys
}

// WithoutVectors leaves all to the plain code until the test ends.
func WithoutVectors(t *testing.T) {
	had := hasAVX512
	t.Cleanup(func() { hasAVX512 = had })
	hasAVX512 = false
}

// Sequences returns the first of each range, and every other sequence of several bytes.
func (t *Table) Sequences() (all []string) {
	for first := range 256 {
		for s := range t.list(byte(first)) {
			if len(s.rest) > 0 {
				all = append(all, string([]byte{byte(first)})+string(s.rest))
			}
		}
	}
	return all
}

// PlainDigit derives a digit of a key's first part with neither pages nor vectors.
func (c *Collator) PlainDigit(number int, text []byte, depth int) uint64 {
	l := c.levels[number].get()
	w := window{room: (depth + 1) * l.width}
	for at, goesOn := 0, true; goesOn && !w.isFull(); _, goesOn = l.skipIgnored(text, at) {
		at = l.writeElements(&w, text, at, at)
	}
	return w.digit(l.width)
}

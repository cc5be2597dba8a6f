package codec

import (
	"errors"
	"io"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
)

// shownBytes is how much of an element a Disorder shows.
const shownBytes = 4 * quoteBytes

// Check reads r, which c has opened, and returns a *Disorder unless it is sorted.
// If strict is set, ties are out of order too. mem should hold two of the longest
// elements and a Grain; the heap takes any that are longer.
func Check(c Codec, r Reader, team *ram.Team, mem budget.Region, strict bool) error {
	kind := c.Kind()
	if canonical := c.Canonical(); canonical != nil {
		kind = canonicalKeys{kind, canonical}
	}
	// The last element of each Read is kept at the front of buf for the next.
	buf, kept := ram.Batch(mem), 0
	for {
		n, err := 0, io.ErrShortBuffer
		if len(buf)-kept >= ram.Grain {
			n, err = r.Read(buf[kept:])
		}
		switch {
		case err == io.EOF:
			return c.Conclude()
		case errors.Is(err, io.ErrShortBuffer):
			buf = append(make(ram.Batch, 0, 2*len(buf)+ram.Grain), buf[:kept]...)
			buf = buf[:cap(buf)]
			continue
		case err != nil:
			return err
		}
		b := buf[:kept+n]
		if at := ram.FirstDisorderWide(kind, team, b, strict); at < len(b) {
			line, text := r.Locate(kind.Count(b[kept:at]), kind.First(b[at:]))
			if len(text) > shownBytes {
				text = append(text[:shownBytes:shownBytes], "..."...)
			}
			return &Disorder{r.Name(), line, string(text)}
		}
		kept = copy(buf, kind.Last(b))
	}
}

// canonicalKeys are bare keys that are checked by their canonical forms.
type canonicalKeys struct {
	ram.Kind
	canonical func(uint64) uint64
}

func (k canonicalKeys) FirstDisorder(b ram.Batch, strict bool) int {
	keys := b.Keys()
	for i := 1; i < len(keys); i++ {
		if x, y := k.canonical(keys[i-1]), k.canonical(keys[i]); x > y || strict && x == y {
			return i * ram.KeyBytes
		}
	}
	return len(b)
}

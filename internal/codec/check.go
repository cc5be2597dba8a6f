package codec

import (
	"errors"
	"io"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
	"emsort/internal/kernel/record"
)

const (
	// checkShare is the fewest bytes worth waking a worker to check.
	checkShare = 32 << 10
	// shownBytes is how much of an element a Disorder shows.
	shownBytes = 4 * quoteBytes
)

// Check reads r, which c has opened, and returns a *Disorder unless it is sorted.
// If strict is set, ties are out of order too. mem should hold two of the longest
// elements and a Grain; the heap takes any that are longer.
func Check(c Codec, r Reader, team *ram.Team, mem budget.Region, strict bool) error {
	k := checker{kind: c.Kind(), canonical: c.Canonical(), team: team, strict: strict}
	// The last element of each Read is kept at the front of buf for the next.
	buf, kept := ram.Batch(mem), 0
	for {
		n, err := 0, io.ErrShortBuffer
		if len(buf)-kept >= ram.Grain {
			n, err = r.Read(buf[kept:])
		}
		switch {
		case err == io.EOF:
			return nil
		case errors.Is(err, io.ErrShortBuffer):
			buf = append(make(ram.Batch, 0, 2*len(buf)+ram.Grain), buf[:kept]...)
			buf = buf[:cap(buf)]
			continue
		case err != nil:
			return err
		}
		b := buf[:kept+n]
		if at := k.firstDisorder(b); at < len(b) {
			line, text := r.Locate(k.kind.Count(b[kept:at]), k.kind.First(b[at:]))
			if len(text) > shownBytes {
				text = append(text[:shownBytes:shownBytes], "..."...)
			}
			return &Disorder{r.Name(), line, string(text)}
		}
		kept = copy(buf, k.kind.Last(b))
	}
}

type checker struct {
	kind      ram.Kind
	canonical func(uint64) uint64
	team      *ram.Team
	strict    bool
}

// firstDisorder returns the offset of the first element of b that is out of
// order, or the length of b.
func (k *checker) firstDisorder(b ram.Batch) int {
	shares := k.team.Shares(len(b), checkShare)
	found := make([]int, shares)
	k.team.Do(shares, func(_, i int) {
		before, upTo := k.kind.Fit(b, len(b)*i/shares), k.kind.Fit(b, len(b)*(i+1)/shares)
		from := len(before)
		if from > 0 {
			from -= len(k.kind.Last(before))
		}
		found[i] = from + k.scan(upTo[from:])
		if found[i] == len(upTo) {
			found[i] = len(b)
		}
	})
	first := len(b)
	for _, at := range found {
		first = min(first, at)
	}
	return first
}

// scan is firstDisorder on one worker.
func (k *checker) scan(b ram.Batch) int {
	if kind, ok := k.kind.(*record.Kind); ok {
		return kind.FirstDisorder(b, k.strict)
	}
	return 8 * k.scanKeys(b.Keys())
}

func (k *checker) scanKeys(keys []uint64) int {
	for i := 1; i < len(keys); i++ {
		a, b := keys[i-1], keys[i]
		if k.canonical != nil {
			a, b = k.canonical(a), k.canonical(b)
		}
		if a > b || a == b && k.strict {
			return i
		}
	}
	return len(keys)
}

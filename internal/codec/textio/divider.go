package textio

import (
	"slices"

	"emsort/internal/kernel/ram"
)

// A Divider has all workers go through a text, up to the first line that needs care. Each
// takes a share, and what is done in the shares past that line is thrown away.
type Divider[R any] struct {
	Team *ram.Team
	// Least is the least text worth waking a worker for.
	Least int
	// After returns the start of a line past an offset, as Ends.After does.
	After func(text []byte, at int) int

	shares []Share[R]
}

// A Share is the lines that one worker has gone through, and what it has made of them.
type Share[R any] struct {
	From, To int
	Result   R
	stopped  bool
}

// Count returns the shares that so much text is worth.
func (d *Divider[R]) Count(bytes int) int { return d.Team.Shares(bytes, d.Least) }

// Do calls work on the shares of text from an offset on. That returns how far it has
// come, and may reuse the memory of the earlier result that it is given. Do returns the
// shares up to the first that has stopped short, and the end of those.
func (d *Divider[R]) Do(text []byte, from int, work func(from, to int, result *R) int) (_ []Share[R], end int) {
	count := d.Count(len(text) - from)
	d.shares = slices.Grow(d.shares[:0], count)[:count]
	for i, at := 0, from; i < count; i++ {
		s := &d.shares[i]
		s.From, s.To = at, d.After(text, max(from+(len(text)-from)*(i+1)/count, at))
		at = s.To
	}
	d.Team.Do(count, func(_, i int) {
		s := &d.shares[i]
		reached := work(s.From, s.To, &s.Result)
		s.To, s.stopped = reached, reached < s.To
	})
	if i := slices.IndexFunc(d.shares, func(s Share[R]) bool { return s.stopped }); i >= 0 {
		count = i + 1
	}
	return d.shares[:count], d.shares[count-1].To
}

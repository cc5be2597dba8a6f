package ram

import "slices"

// counters are those of a scatter on all workers: a row for each share of the
// keys, and in it a counter for each part that they go to. Each share counts its
// keys in its row, sum adds up the columns, and each share then scatters from
// its starts.
type counters struct {
	cells         []int
	shares, parts int
	// cuts has where each part starts, and then where the last ends, after sum.
	cuts []int
}

// stride is the cells of a row, so that no two have a cache line in common.
func (c *counters) stride() int { return c.parts + 8 }

func (c *counters) reset(shares, parts int) {
	c.shares, c.parts = shares, parts
	c.cells = slices.Grow(c.cells[:0], shares*c.stride())[:shares*c.stride()]
	c.cuts = slices.Grow(c.cuts[:0], parts+1)[:parts+1] // the first is always 0
}

func (c *counters) row(share int) []int { return c.cells[share*c.stride():][:c.parts] }

func (c *counters) clearedRow(share int) []int {
	clear(c.row(share))
	return c.row(share)
}

// sum finds the cuts, and leaves in each cell the sum of those above it.
func (c *counters) sum(team *Team) {
	const columnsPerLine = 8
	strips := min(team.Shares(len(c.cells), sumShare), c.parts/columnsPerLine+1)
	team.Do(strips, func(_, i int) {
		from, to := c.parts*i/strips, c.parts*(i+1)/strips
		sums := c.cuts[1:][from:to]
		clear(sums)
		for share := range c.shares {
			cells := c.row(share)[from:to]
			for p, n := range cells {
				cells[p], sums[p] = sums[p], sums[p]+n
			}
		}
	})
	for p := range c.parts {
		c.cuts[p+1] += c.cuts[p]
	}
}

// starts returns where a share's keys go in each part. It is called once.
func (c *counters) starts(share int) []int {
	next := c.row(share)
	for p, start := range c.cuts[:c.parts] {
		next[p] += start
	}
	return next
}

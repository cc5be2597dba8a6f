package ram

import "slices"

// counters are those of a scatter on all workers: a row for each share of the
// keys, and in it a counter for each part that they go to. Each share counts its
// keys in its row, sum adds up the columns, and each share then scatters from
// its starts.
type counters struct {
	cells         []int
	shares, parts int
	// ends has where each part ends, after sum.
	ends []int
}

// stride is the cells of a row, so that no two have a cache line in common.
func (c *counters) stride() int { return c.parts + 8 }

func (c *counters) reset(shares, parts int) {
	c.shares, c.parts = shares, parts
	c.cells = slices.Grow(c.cells[:0], shares*c.stride())[:shares*c.stride()]
	c.ends = slices.Grow(c.ends[:0], parts)[:parts]
}

func (c *counters) row(share int) []int { return c.cells[share*c.stride():][:c.parts] }

func (c *counters) clearedRow(share int) []int {
	clear(c.row(share))
	return c.row(share)
}

// sum finds the ends, and leaves in each cell the sum of those above it.
func (c *counters) sum(team *Team) {
	const columnsPerLine = 8
	strips := min(team.Shares(len(c.cells), sumShare), c.parts/columnsPerLine+1)
	team.Do(strips, func(_, i int) {
		from, to := c.parts*i/strips, c.parts*(i+1)/strips
		sums := c.ends[from:to]
		clear(sums)
		for share := range c.shares {
			cells := c.row(share)[from:to]
			for p, n := range cells {
				cells[p], sums[p] = sums[p], sums[p]+n
			}
		}
	})
	for p := 1; p < c.parts; p++ {
		c.ends[p] += c.ends[p-1]
	}
}

// starts returns where a share's keys go in each part. It is called once.
func (c *counters) starts(share int) []int {
	next := c.row(share)
	for p, end := range c.ends[:c.parts-1] {
		next[p+1] += end
	}
	return next
}

// part returns where a part starts and ends.
func (c *counters) part(p int) (from, to int) {
	if p > 0 {
		from = c.ends[p-1]
	}
	return from, c.ends[p]
}

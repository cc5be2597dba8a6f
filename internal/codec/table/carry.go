package table

import (
	"bytes"
	"fmt"

	"emsort/internal/codec"
)

// A carry is where a row is put together that spans chunks or needs care. All
// readers share it.
type carry struct {
	room  []byte
	owner *reader
	// evicted is the bytes of the rows that were moved to the heap.
	evicted int
}

// claim gives the room to r.
func (c *carry) claim(r *reader) error {
	if owner := c.owner; owner != nil && owner != r && len(owner.pending) > 0 {
		c.evicted += len(owner.pending)
		if c.evicted > codec.MostWaiting {
			return fmt.Errorf("%s:%d: the rows here are too long for -m; sort the inputs without it", owner.Name(), owner.Lines())
		}
		owner.pending, owner.evicted = bytes.Clone(owner.pending), len(owner.pending)
	}
	c.owner = r
	return nil
}

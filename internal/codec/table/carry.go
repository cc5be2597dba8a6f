package table

import (
	"bytes"
	"fmt"

	"emsort/internal/blockfile"
	"emsort/internal/codec/stream"
)

// mostEvicted bounds the rows that wait on the heap while a merge reads other
// inputs. It is a part of budget.Overhead.
const mostEvicted = 4 << 20

// A carry is where a row is put together that spans chunks or needs care. All
// readers share it.
type carry struct {
	room  []byte
	owner *position
	// evicted is the bytes of the rows that were moved to the heap.
	evicted int
}

// A position is how far a reader has come in its input.
type position struct {
	input *stream.Stream
	// disk counts the lines before an input that is a part of a file. If hurried, it
	// does so only near the start.
	disk    *blockfile.Disk
	hurried bool
	// lines counts the line ends before the stream's position.
	lines int64
	// pending is what is left of the element in the carry, or evicted from there.
	pending []byte
	evicted int
}

// claim gives the room to the reader at p.
func (c *carry) claim(p *position) error {
	if owner := c.owner; owner != nil && owner != p && len(owner.pending) > 0 {
		c.evicted += len(owner.pending)
		if c.evicted > mostEvicted {
			return fmt.Errorf("%s:%d: the rows here are too long for -m; sort the inputs without it", owner.input.Name(), owner.lines)
		}
		owner.pending, owner.evicted = bytes.Clone(owner.pending), len(owner.pending)
	}
	c.owner = p
	return nil
}

package bufpq

import (
	"cmp"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// A distributor is a ram.Sink that splits elements over bounds in linear time,
// and appends each part to its outlet. It uses the workspace, all but the
// read-ahead, until its pool is synced.
type distributor struct {
	kind     ram.Kind
	splitter ram.Splitter
	// load is free for the caller to collect elements in.
	load    ram.Batch
	scratch ram.Batch
	pool    *temp.Pool
	// outlets take the elements between two bounds each.
	outlets []ram.Sink
}

// newDistributor works in mem, on elements of up to longest bytes. It has no
// outlets yet.
func (t *tree) newDistributor(bounds []ram.Bound, longest int, mem budget.Region) *distributor {
	load := splitLoad(t.Shape, len(t.workspace))
	d := &distributor{kind: t.Kind, splitter: t.Kind.NewSplitter(bounds)}
	d.load = ram.TakeBatch(&mem, max(load, longest))
	d.scratch = ram.TakeBatch(&mem, ram.SplitScratch(load))
	writers := len(bounds) + 1
	d.pool = t.newPool(mem, writers)
	d.pool.Crowded = len(mem)/t.Store.Page() < writers
	return d
}

// newPool cuts mem into enough buffers for so many writers: blocks if it has
// room for those, and at the least pages.
func (t *tree) newPool(mem budget.Region, writers int) *temp.Pool {
	store, page := *t.Store, t.Store.Page()
	buffers := writers + max(writeBehind(writers), min(behindShare.Of(len(mem))/store.Block, writers))
	store.Block = min(max(len(mem)/buffers/page, 1)*page, store.Block)
	return store.NewPool(mem[:min(len(mem), 2*buffers*store.Block)])
}

// Write implements ram.Sink.
func (d *distributor) Write(b ram.Batch) error {
	for len(b) > 0 {
		part := ram.Front(d.kind, b, ram.SplitLoad(len(d.scratch)))
		if err := d.splitter.Split(part, d.scratch, d.emit); err != nil {
			return err
		}
		b = b[len(part):]
	}
	return nil
}

func (d *distributor) emit(i int, part ram.Batch) error { return d.outlets[i].Write(part) }

// openNodes returns a distributor to the data of neighbouring nodes.
func (t *tree) openNodes(nodes []*node, longest int) (*distributor, error) {
	mem := t.workspace[len(t.ahead):]
	bounds, err := t.fetchBounds(nodes, ram.TakeBatch(&mem, longBounds(nodes)))
	if err != nil {
		return nil, err
	}
	d := t.newDistributor(bounds, longest, mem)
	for _, v := range nodes {
		d.outlets = append(d.outlets, d.pool.NewWriter(v.data))
	}
	return d, nil
}

// distribute consumes s, and appends its elements to neighbouring nodes.
func (t *tree) distribute(s *temp.Stream, nodes []*node) error {
	if s.Size.Count == 0 {
		return nil
	}
	d, err := t.openNodes(nodes, s.Longest())
	if err != nil {
		return err
	}
	return t.pour(s, d)
}

// pour consumes s, sends it to d, and syncs its pool.
func (t *tree) pour(s *temp.Stream, d *distributor) error {
	return cmp.Or(ram.Drain(t.Store.NewReader(t.ahead, temp.Consume, s), d.load, d), d.pool.Sync())
}

// A chopper is a ram.Sink that cuts what it takes into leaves of a given size.
// They are in order if the elements are.
type chopper struct {
	kind   ram.Kind
	writer *temp.Writer
	size   int
	// start returns the stream for a leaf that begins with first.
	start func(first ram.Batch) *temp.Stream
	room  int // what the current leaf still takes
}

// Write implements ram.Sink.
func (c *chopper) Write(b ram.Batch) error {
	for len(b) > 0 {
		part := c.kind.Fit(b, max(c.room, 0))
		if len(part) == 0 {
			if err := c.writer.Flush(); err != nil {
				return err
			}
			c.writer.Stream, c.room = c.start(c.kind.First(b)), c.size
			part = ram.Front(c.kind, b, c.size)
		}
		if err := c.writer.Write(part); err != nil {
			return err
		}
		b, c.room = b[len(part):], c.room-len(part)
	}
	return nil
}

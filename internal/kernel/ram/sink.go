package ram

// AppendTo returns a Sink that appends to dst, which must have the capacity.
func AppendTo(dst *Batch) Sink {
	return SinkFunc(func(b Batch) error {
		*dst = append(*dst, b...)
		return nil
	})
}

// A Gatherer makes batches of elements that come one at a time.
type Gatherer struct {
	// Held is what has not been passed on. Its capacity is the size of a batch.
	Held Batch
	Out  Sink
}

// Add takes an element. One that is longer than a batch goes out as it is.
func (g *Gatherer) Add(elem Batch) error {
	if len(elem) > cap(g.Held)-len(g.Held) {
		if err := g.Flush(); err != nil {
			return err
		}
		if len(elem) > cap(g.Held) {
			return g.Out.Write(elem)
		}
	}
	g.Held = append(g.Held, elem...)
	return nil
}

// Flush passes on what is held, if anything.
func (g *Gatherer) Flush() error {
	b := g.Held
	if len(b) == 0 {
		return nil
	}
	g.Held = b[:0]
	return g.Out.Write(b)
}

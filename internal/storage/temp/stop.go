package temp

// Stop waits for the reads that r has started, so that its buffers are free
// although it was not read to its end. It cannot be used again.
func (r *Reader) Stop() {
	for _, b := range r.queue {
		_ = b.Wait() // nobody wants what it read
	}
	r.streams, r.queue = nil, nil
}

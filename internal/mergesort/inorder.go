package mergesort

import (
	"sync/atomic"

	"emsort/internal/kernel/ram"
)

// whileInOrder merges inputs that may be out of order, by rounds, for as long as
// their windows are in order. A round then gives just what the queue would. It
// leaves the rest to drainQueue, and so any input's failure too.
//
// It reads an input before its window is empty, so that must not be a pipe: the
// writer could be waiting for us to read another.
func (m *merger) whileInOrder(scratch ram.Batch, out ram.Sink) error {
	step := len(scratch) / 2 / max(len(m.inputs), 1)
	if step < ram.Grain {
		return nil
	}
	m.shareEqually(step)
	m.mayFall = true
	offers, parts := make([]offer, len(m.inputs)), make([]ram.Batch, len(m.inputs))
	for m.topUp(parts) && m.areInOrder(parts) {
		for i := range offers {
			offers[i] = m.offerOf(&m.inputs[i])
		}
		limit := m.leastLast(offers)
		if limit >= 0 && len(offers[limit].elems) == 0 { // its head is longer than a step
			return nil
		}
		taken := parts[:0]
		for i := range offers {
			if in, n := &m.inputs[i], m.share(offers, i, limit); n > 0 {
				taken, in.window = append(taken, in.window[:n]), in.window[n:]
			}
		}
		if err := m.writeMerged(taken, scratch, out); err != nil || limit < 0 {
			return err
		}
	}
	return nil
}

// topUp reads on where a window is under half a step, and reports whether that
// went well. fresh gets what is new in each, and the element before that.
func (m *merger) topUp(fresh []ram.Batch) bool {
	for i := range m.inputs {
		in := &m.inputs[i]
		fresh[i] = nil
		if in.ended || 2*len(in.window) >= in.extra {
			continue
		}
		seen := len(m.Kind.Fit(in.window, max(len(in.window)-1, 0)))
		if in.refill() != nil {
			return false
		}
		fresh[i] = in.window[seen:]
	}
	return true
}

func (m *merger) areInOrder(batches []ram.Batch) bool {
	var falls atomic.Bool
	m.Store.Team.Do(len(batches), func(_, i int) {
		if m.Kind.FirstDisorder(batches[i], false) < len(batches[i]) {
			falls.Store(true)
		}
	})
	return !falls.Load()
}

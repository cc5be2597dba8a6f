package mergesort

import (
	"cmp"
	"slices"

	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

const (
	// roundBytes is what a round takes for each worker, unless there are so many
	// runs that each would give less than wideStep.
	roundBytes, wideStep = 2 << 20, 8 * ram.Grain
	// shortestStep is the least step with which rounds are faster than the queue.
	shortestStep = ram.Grain / 8
	// stepElems is the least number of elements in a step. With fewer, a round
	// ends so early in some run that it takes little from the others.
	stepElems = 8
)

// step returns the most bytes that a round in mem can take from the average input.
// It needs that much more room for each, and twice that as scratch.
func (m *merger) step(mem int) int {
	return min(m.spare(mem)/(3*max(len(m.inputs), 1)), m.fullStep()) &^ (roomAlign - 1)
}

// fullStep returns the step past which rounds get no faster.
func (m *merger) fullStep() int { return max(roundBytes*m.Workers/max(len(m.inputs), 1), wideStep) }

func paysForRounds(step int, size ram.Size) bool {
	return step >= max(shortestStep, stepElems*engine.MeanLength(size))
}

// shareByLength gives the inputs, of so many bytes in all, steps with a given mean.
// A run that is ten times as long has ten times the elements in any range of keys,
// and would end every round early if its step were no longer. An eighth of each
// step is the same for all, for inputs that are not so even.
func (m *merger) shareByLength(step int, total int64) {
	for i := range m.inputs {
		in := &m.inputs[i]
		share := float64(len(m.inputs)) * float64(in.bytes) / float64(max(total, 1))
		in.extra = int(float64(step)*(1+7*share)/8) &^ (roomAlign - 1)
	}
}

// An offer is what an input can give to a round: the elements within a step.
type offer struct {
	elems ram.Batch
	// last is the last of them, or the first of the window if that is longer than
	// a step. It is nil if the input has nothing more to come.
	last ram.Batch
	// The prefixes of the window's first element and of last.
	low, high uint64
}

func (m *merger) offerOf(in *input) offer {
	if len(in.window) == 0 {
		return offer{}
	}
	o := offer{elems: m.Kind.Fit(in.window, in.extra), low: m.Kind.Prefix(in.window)}
	switch {
	case len(o.elems) == 0:
		o.last = m.Kind.First(in.window)
	case len(o.elems) < len(in.window) || !in.ended:
		o.last = m.Kind.Last(o.elems)
	default:
		return o
	}
	o.high = m.Kind.Prefix(o.last)
	return o
}

// byRounds merges on all workers. No input has anything to come that is below
// the last of its offer, so a round can merge all up to the least of those. If one
// does, it cannot go out before that last either. So a round gives just what the
// queue would, unless there is disorder within it; the queue then does the rest.
func (m *merger) byRounds(scratch ram.Batch, out ram.Sink) error {
	offers := make([]offer, len(m.inputs))
	all := make([]int, len(m.inputs))
	for i := range all {
		all[i] = i
	}
	// taken lists the inputs that gave to the last round, and parts what they gave. The
	// others are not looked at until a round reaches the least of their heads.
	taken, parts := slices.Clone(all), make([]ram.Batch, 0, len(m.inputs))
	var leastWaiting ram.Batch
	for {
		err := m.readers.Try(len(taken), func(j int) (err error) {
			in := &m.inputs[taken[j]]
			for had := -1; err == nil && len(in.window) > had && m.wantsMore(in); {
				had = len(in.window)
				err = in.refill()
			}
			offers[taken[j]] = m.offerOf(in)
			return err
		})
		if err != nil {
			return err
		}
		m.prefetch()

		among, limit := taken, m.leastLast(offers, taken)
		if leastWaiting != nil && (limit < 0 || m.Kind.Compare(offers[limit].last, leastWaiting) >= 0) {
			among, limit, leastWaiting = all, m.leastLast(offers, all), nil
		}
		taken, parts = taken[:0], parts[:0]
		for _, i := range among {
			if n, window := m.share(offers, i, limit), m.inputs[i].window; n > 0 || i == limit {
				taken, parts = append(taken, i), append(parts, offers[i].elems[:n])
			} else if len(window) > 0 && (leastWaiting == nil || m.Kind.Compare(window, leastWaiting) < 0) {
				leastWaiting = window
			}
		}
		merged, ok := m.Kind.Merge(parts, scratch, m.mayFall)
		if !ok {
			return m.byQueue(scratch, out)
		}
		for j, i := range taken {
			m.inputs[i].window = m.inputs[i].window[len(parts[j]):]
		}
		if err := write(out, merged); err != nil || limit < 0 {
			return err
		}
		if o := offers[limit]; len(o.elems) == 0 { // too long for the scratch, and next in order
			m.inputs[limit].window = m.inputs[limit].window[len(o.last):]
			err = out.Write(o.last)
		}
		if err = cmp.Or(err, m.Store.Err()); err != nil {
			return err
		}
	}
}

// wantsMore reports whether an input is to be read before a round. One short window
// would end the round early for all.
func (m *merger) wantsMore(in *input) bool {
	return !in.ended && (len(in.window) == 0 || len(in.window) < in.extra && !m.mayWait)
}

// leastLast returns the earliest of some offers whose last is the least, or -1 if
// none has more to come.
func (m *merger) leastLast(offers []offer, among []int) int {
	least := -1
	for _, i := range among {
		switch o := &offers[i]; {
		case o.last == nil:
		case least < 0 || o.high < offers[least].high:
			least = i
		case o.high == offers[least].high && m.Kind.Compare(o.last, offers[least].last) < 0:
			least = i
		}
	}
	return least
}

// share returns the bytes of offer i that go to a round which ends with the offer
// limit. That input may have more ties to come, which later inputs must wait for.
func (m *merger) share(offers []offer, i, limit int) int {
	switch o := &offers[i]; {
	case limit < 0 || i == limit:
		return len(o.elems)
	case len(o.elems) == 0 || o.low > offers[limit].high:
		return 0
	default:
		mustWait := m.Kind.Stable() || m.mayFall
		return m.Kind.Rank(o.elems, ram.Bound{Elem: offers[limit].last, After: i < limit || !mustWait})
	}
}

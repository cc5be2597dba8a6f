package reduce

import (
	"encoding/binary"
	"math/bits"

	"emsort/internal/kernel/ram"
)

// A run is elements in order and, when counting, a varint for each. Most counts
// so take one byte, and none takes more bytes than it counts elements.
type run struct {
	elems  ram.Batch
	counts varints
}

type varints []byte

// next removes the first count, and returns it.
func (v *varints) next() int64 {
	count, size := binary.Uvarint(*v)
	*v = (*v)[size:]
	return int64(count)
}

// take removes the first n counts, and returns them.
func (v *varints) take(n int) varints {
	all, size := *v, 0
	for ; n > 8; size += 8 {
		n -= bits.OnesCount64(^binary.LittleEndian.Uint64(all[size:]) & 0x8080808080808080)
	}
	for ; n > 0; size++ {
		n -= int(^all[size] >> 7)
	}
	*v = all[size:]
	return all[:size]
}

func (v varints) with(count int64) varints { return binary.AppendUvarint(v, uint64(count)) }

// take removes the elements in the first size bytes, and returns them.
func (r *run) take(kind ram.Kind, size int) run {
	front := run{elems: r.elems[:size:size]}
	r.elems = r.elems[size:]
	if len(r.counts) > 0 {
		front.counts = r.counts.take(kind.Count(front.elems))
	}
	return front
}

// add appends another run. r must have the capacity.
func (r *run) add(more run) {
	r.elems, r.counts = appendMoved(r.elems, more.elems), append(r.counts, more.counts...)
}

// A runBuilder is a ram.Sink that makes a run of sorted elements, within the
// capacity that the run starts with.
type runBuilder struct {
	*tieRemover
	run run
	// lastCount is the count of the last element, which is not yet in the run.
	lastCount int64
	// received counts the elements that came, ties too.
	received int64
}

func (b *runBuilder) Write(sorted ram.Batch) error {
	b.received += ram.SizeOfWide(b.Kind, b.team, sorted).Count
	if !b.options.distinct() {
		b.run.add(run{elems: sorted})
		return nil
	}
	return b.removeTies(sorted, func(part distinctBatch) error {
		b.lastCount += b.join(b.run.elems, &part)
		b.run.add(run{elems: part.elems})
		for _, count := range part.counts {
			b.closeCount()
			b.lastCount = count
		}
		return nil
	})
}

func (b *runBuilder) closeCount() {
	if b.lastCount > 0 {
		b.run.counts = b.run.counts.with(b.lastCount)
		b.lastCount = 0
	}
}

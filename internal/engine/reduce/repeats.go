package reduce

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// repeats are the counts of a set that an engine has taken over. The engine has
// one element for each value, so these are the others: for the values that have
// any, an element and their number. They wait in temp space, in order.
type repeats struct {
	values
	elemStore, countStore *temp.Store
	elemStream, counted   *temp.Stream
	longest               int

	elems, countBytes *temp.Reader
	counts            *bufio.Reader
	buf               ram.Batch
	next              ram.Batch // what is left in buf
}

// sideStore returns a Store like the engine's, for a stream with little memory.
func sideStore(engines *temp.Store) *temp.Store {
	store := *engines
	store.Team, store.Block = nil, min(store.Block, sidePages*store.Page())
	return &store
}

// saveRepeats writes the repeats of r through mem, which holds at least two
// blocks of a sideStore. It returns nil if there are none.
func saveRepeats(v values, r run, engines *temp.Store, mem budget.Region) (*repeats, error) {
	if len(r.counts) == 0 {
		return nil, nil
	}
	p := &repeats{values: v, elemStore: sideStore(engines), countStore: sideStore(engines)}
	p.countStore.Kind, p.countStore.Pack = nil, false
	p.elemStream, p.counted = engines.NewStream(), engines.NewStream()
	elemPool, countPool := p.elemStore.NewPool(mem.Take(budget.AlignDown(len(mem)/2))), p.countStore.NewPool(mem)
	elemWriter, countWriter := elemPool.NewWriter(p.elemStream), countPool.NewWriter(p.counted)

	// A Writer makes a frame of each batch, so they are gathered first.
	elems := bufio.NewWriterSize(sinkWriter{elemWriter}, 4*ram.Grain)
	counts := bufio.NewWriterSize(sinkWriter{countWriter}, ram.Grain)
	for len(r.elems) > 0 {
		elem := v.First(r.elems)
		r.elems = r.elems[len(elem):]
		others := r.counts.next() - 1
		if others == 0 {
			continue
		}
		p.longest = max(p.longest, len(elem))
		// A failure stays in the bufio.Writer, until the last Flush.
		if len(elem) > elems.Available() {
			_ = elems.Flush()
		}
		_, _ = elems.Write(elem)
		_, _ = counts.Write(varints(counts.AvailableBuffer()).with(others))
	}
	err := cmp.Or(elems.Flush(), counts.Flush(), elemWriter.Flush(), countWriter.Flush())
	if err := cmp.Or(err, elemPool.Wait(), countPool.Wait()); err != nil || p.longest == 0 {
		return nil, err
	}
	return p, nil
}

type sinkWriter struct{ sink ram.Sink }

func (w sinkWriter) Write(p []byte) (int, error) { return len(p), w.sink.Write(p) }

type sourceReader struct{ source ram.Source }

func (r sourceReader) Read(p []byte) (int, error) { return r.source.Read(p) }

// bytes returns the memory that open needs.
func (p *repeats) bytes() int {
	if p == nil {
		return 0
	}
	return 3*p.elemStore.Block + budget.AlignUp(p.longest+ram.Grain)
}

func (p *repeats) open(mem budget.Region) {
	block := p.elemStore.Block
	p.elems = p.elemStore.NewReader(mem.Take(2*block), temp.Consume, p.elemStream)
	p.countBytes = p.countStore.NewReader(mem.Take(block), temp.Consume, p.counted)
	p.counts, p.buf = bufio.NewReaderSize(sourceReader{p.countBytes}, ram.Grain), ram.Batch(mem)
}

// close frees the memory of open, although a limit has left some repeats unread.
func (p *repeats) close() {
	p.elems.Stop()
	p.countBytes.Stop()
}

// addTo adds to the counts of the next results.
func (p *repeats) addTo(results squeezed) error {
	gap := 0
	for {
		if len(p.next) == 0 {
			n, err := p.elems.Read(p.buf)
			if err == io.EOF {
				return nil
			}
			if err != nil {
				return err
			}
			p.next = p.buf[:n]
		}
		elem := p.First(p.next)
		before := p.seek(results.elems, ram.Bound{Elem: elem}, gap)
		if before == len(results.elems) {
			return nil
		}
		results = squeezed{results.elems[before:], results.counts[p.Count(results.elems[:before]):]}
		if !p.tie(p.First(results.elems), elem) {
			return fmt.Errorf("a value that was counted did not come out of the sort; %w", errBug)
		}
		others, err := binary.ReadUvarint(p.counts)
		if err != nil {
			return err
		}
		results.counts[0] += int64(others)
		p.next, gap = p.next[len(elem):], (gap+before)/2
	}
}

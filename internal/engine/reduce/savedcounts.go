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

// savedCounts are the counts of a set that an engine has taken over. The engine
// has one element for each value, so these are the others: for the values that
// have any, an element and their number. They wait in temp space, in order.
type savedCounts struct {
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

// saveCounts writes the counts of r through mem, which holds at least two
// blocks of a sideStore. It returns nil if there are none.
func saveCounts(v values, r run, engines *temp.Store, mem budget.Region) (*savedCounts, error) {
	if len(r.counts) == 0 {
		return nil, nil
	}
	s := &savedCounts{values: v, elemStore: sideStore(engines), countStore: sideStore(engines)}
	s.countStore.Kind, s.countStore.Pack = nil, false
	s.elemStream, s.counted = engines.NewStream(), engines.NewStream()
	elemPool, countPool := s.elemStore.NewPool(mem.Take(budget.AlignDown(elemsShare.Of(len(mem))))), s.countStore.NewPool(mem)

	// A Writer makes a frame of each batch, so they are gathered first.
	elems := ram.Gatherer{Held: ram.KeyBatch(make([]uint64, 4*ram.Grain/ram.KeyBytes))[:0], Out: elemPool.NewWriter(s.elemStream)}
	counts := ram.Gatherer{Held: make(ram.Batch, 0, ram.Grain), Out: countPool.NewWriter(s.counted)}
	count := make(varints, 0, binary.MaxVarintLen64)
	for len(r.elems) > 0 {
		elem := v.First(r.elems)
		r.elems = r.elems[len(elem):]
		others := r.counts.next() - 1
		if others == 0 {
			continue
		}
		s.longest = max(s.longest, len(elem))
		if err := cmp.Or(elems.Add(elem), counts.Add(ram.Batch(count.with(others)))); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(elems.Flush(), counts.Flush(), elemPool.Sync(), countPool.Sync()); err != nil || s.longest == 0 {
		return nil, err
	}
	return s, nil
}

// bytes returns the memory that open needs.
func (s *savedCounts) bytes() int {
	if s == nil {
		return 0
	}
	return 3*s.elemStore.Block + budget.AlignUp(s.longest+ram.Grain)
}

func (s *savedCounts) open(mem budget.Region) {
	block := s.elemStore.Block
	s.elems = s.elemStore.NewReader(mem.Take(2*block), temp.Consume, s.elemStream)
	s.countBytes = s.countStore.NewReader(mem.Take(block), temp.Consume, s.counted)
	s.counts, s.buf = bufio.NewReaderSize(ram.SourceReader{Source: s.countBytes}, ram.Grain), ram.Batch(mem)
}

// close frees the memory of open, although a limit has left some counts unread.
func (s *savedCounts) close() {
	s.elems.Stop()
	s.countBytes.Stop()
}

// addTo adds to the counts of the next results.
func (s *savedCounts) addTo(results distinctBatch) error {
	gap := 0
	for {
		if len(s.next) == 0 {
			n, err := s.elems.Read(s.buf)
			if err == io.EOF {
				return nil
			}
			if err != nil {
				return err
			}
			s.next = s.buf[:n]
		}
		elem := s.First(s.next)
		before := s.seek(results.elems, ram.Bound{Elem: elem}, gap)
		if before == len(results.elems) {
			return nil
		}
		results = distinctBatch{results.elems[before:], results.counts[s.Count(results.elems[:before]):]}
		if !s.tie(s.First(results.elems), elem) {
			return fmt.Errorf("a value that was counted did not come out of the sort; %w", errBug)
		}
		others, err := binary.ReadUvarint(s.counts)
		if err != nil {
			return err
		}
		results.counts[0] += int64(others)
		s.next, gap = s.next[len(elem):], (gap+before)/2
	}
}

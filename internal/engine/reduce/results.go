package reduce

import (
	"encoding/binary"
	"errors"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
)

// A resultSet holds the results so far, and a load of later elements:
//
//	| results, in order | load, as read | free | counts of the results |
//
// So the elements are at the front of its memory, with ties in input order.
type resultSet struct {
	tieRemover
	mem ram.Batch
	// results and load are the sizes of the first two parts, and countBytes of the last.
	results, load ram.Size
	countBytes    int
}

// errNoRoom says that too little is free to absorb the load. The set is still whole.
var errNoRoom = errors.New("no room to sort a load")

func (s *resultSet) used() int { return int(s.results.Bytes + s.load.Bytes) }

// free returns the free part, less what aligns it.
func (s *resultSet) free() ram.Batch {
	from, to := (s.used()+63)&^63, (len(s.mem)-s.countBytes)&^63
	if from > to {
		return nil
	}
	return s.mem[from:to:to]
}

func (s *resultSet) sorted() run {
	return run{s.mem[:s.results.Bytes], varints(s.mem[len(s.mem)-s.countBytes:])}
}

// placeCounts moves counts to the end of the memory.
func (s *resultSet) placeCounts(counts varints) {
	s.countBytes = copy(s.mem[len(s.mem)-len(counts):], counts)
}

// resize gives the set more or less of the memory that it starts in.
func (s *resultSet) resize(mem budget.Region) {
	counts := s.sorted().counts
	s.mem = ram.Batch(mem)
	s.placeCounts(counts)
}

// limitBound returns a bound past which later elements change nothing, once the set
// has as many results as the limit. It is valid until the set changes.
func (s *resultSet) limitBound() (bound ram.Bound, ok bool) {
	if !s.options.Limited || s.results.Count < s.options.Limit {
		return bound, false
	}
	return ram.Bound{Elem: s.Last(s.sorted().elems), After: s.options.Count}, true
}

// absorb merges the load into the results, in pieces that the free part can
// sort. It returns how many elements it dropped, even with errNoRoom.
func (s *resultSet) absorb() (dropped int64, err error) {
	for s.load.Bytes > 0 && err == nil {
		var n int64
		n, err = s.absorbPiece()
		dropped += n
	}
	return dropped, err
}

// countRoom returns the most bytes that the counts of a piece can take.
func (s *resultSet) countRoom(piece ram.Size) int {
	switch {
	case !s.options.Count:
		return 0
	case s.weight != nil:
		return binary.MaxVarintLen64 * int(piece.Count)
	}
	return int(piece.Count)
}

// nextPiece returns the size of a front of the load that can be absorbed in so
// much free memory. Its counts need room twice, to be merged with the others.
func (s *resultSet) nextPiece(free int) (ram.Size, error) {
	piece := s.mem[s.results.Bytes:s.used()]
	for limit := pieceShare.Of(free); ; limit = len(piece) * 3 / 4 {
		piece = ram.Front(s.Kind, piece, limit)
		size := ram.SizeOf(s.Kind, piece)
		if ram.Footprint(s.Kind, size.Bytes)+int64(2*s.countRoom(size)) <= int64(free) {
			return size, nil
		}
		if size.Count == 1 {
			return size, errNoRoom
		}
	}
}

func (s *resultSet) absorbPiece() (dropped int64, err error) {
	free, rest := s.free(), s.mem[s.results.Bytes:s.used()]
	size, err := s.nextPiece(len(free))
	if err != nil {
		return 0, err
	}
	piece, rest := rest[:size.Bytes], rest[size.Bytes:]

	// The piece is sorted from the free part back to its place.
	area := free[:len(free)-s.countRoom(size)]
	built := runBuilder{tieRemover: &s.tieRemover, run: run{piece[:0], varints(free[len(area):len(area)])}}
	if err := s.Sort(area[:len(area):len(area)], s.team.Copy(area, piece), &built); err != nil {
		return 0, err
	}
	built.closeCount()

	// Then it moves out of the way again, and the results grow into its place.
	later := run{elems: free[:s.team.Copy(free, built.run.elems)]}
	later.counts = append(varints(free[len(later.elems):len(later.elems)]), built.run.counts...)
	earlier := s.sorted()
	earlier.counts = append(varints(s.mem[len(s.mem)-s.countBytes-len(later.counts):][:0]), earlier.counts...)
	merged, ties := s.mergeInto(earlier, later)
	dropped = built.received - ram.SizeOfWide(s.Kind, s.team, later.elems).Count + int64(ties)

	count := s.results.Count + size.Count - dropped
	if limit := s.options.Limit; s.options.Limited && count > limit {
		merged = merged.take(s.Kind, len(s.firstOf(merged.elems, limit)))
		dropped, count = dropped+count-limit, limit
	}
	s.results = ram.Size{Bytes: int64(len(merged.elems)), Count: count}
	s.placeCounts(merged.counts)
	s.load = ram.Size{Bytes: int64(len(rest)), Count: s.load.Count - size.Count}
	appendMoved(s.mem[:s.results.Bytes], rest)
	return dropped, nil
}

// write sends the results to out.
func (s *resultSet) write(out Writer) error {
	for rest := s.sorted(); len(rest.elems) > 0; {
		part := rest.take(s.Kind, len(s.countable(rest.elems)))
		var err error
		if s.options.Count {
			s.makeCounts(s.Count(part.elems))
			for i := range s.counts {
				s.counts[i] = part.counts.next()
			}
			err = out.WriteCounted(part.elems, s.counts)
		} else {
			err = out.Write(part.elems)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

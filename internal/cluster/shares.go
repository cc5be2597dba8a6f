package cluster

import (
	"fmt"
	"math/bits"
	"slices"
)

// The splitters cut the elements into subsets: 2i+1 is the ties of splitter i,
// and 2i what lies between it and the one before. Ties are in order as they come,
// so they need no sorting, and can be shared between workers at will.

func isTies(subset int) bool { return subset%2 == 1 }

// A census is what all partition tasks have counted.
type census struct {
	m       *manifest
	files   []dataFile
	subsets []tally
	// before has the sum of the subsets before each, and then that of all.
	before []tally
	// stored has the segments of some subsets, in the order of the input.
	stored map[int][]storedSegment
}

type storedSegment struct {
	extent
	tally
}

// takeCensus keeps the segments only of the subsets that are wanted.
func (m *manifest) takeCensus(wanted ...int) (*census, error) {
	c := &census{m: m, subsets: make([]tally, 2*len(m.Split.Splitters)+1), before: []tally{{}}, stored: map[int][]storedSegment{}}
	err := m.eachResult(stagePartition, func(task int, r *result) error {
		if len(r.Subsets) != len(c.subsets) {
			return fmt.Errorf("%s: damaged; remove it, and run the command again", m.dir.taskFile(stagePartition, task, resultSuffix))
		}
		r.fillInHeld()
		for i, t := range r.Subsets {
			c.subsets[i] = c.subsets[i].plus(t)
		}
		c.files = append(c.files, dataFile{m.dir.taskFile(stagePartition, task, dataSuffix), r.Bytes, r.Loads})
		skips := map[int]int64{}
		for _, s := range r.Segments {
			if slices.Contains(wanted, s.Subset) {
				c.stored[s.Subset] = append(c.stored[s.Subset], storedSegment{extent{task, skips[s.Subset], s.Held}, s.tally})
				skips[s.Subset] += s.Held
			}
		}
		return nil
	})
	for i, t := range c.subsets {
		c.before = append(c.before, c.before[i].plus(t))
	}
	return c, err
}

// tiesAt returns the subset in which a worker's share starts, if that is a subset
// of ties. It is 0 for the first worker, and past the last subset for a share that
// would start at the end.
func (m *manifest) tiesAt(worker int) int {
	switch {
	case worker == 0:
		return 0
	case worker > len(m.Split.At):
		return 2*len(m.Split.Splitters) + 1
	}
	return 2*m.Split.At[worker-1] + 1
}

// A cut is a place in the order: in a subset, after some of its units. Those are
// segments if the subset is of stored ties, and else elements.
type cut struct {
	subset int
	units  int64
}

// start returns where a worker's share starts: among the ties of its splitter, as
// near to an equal division of the bytes as those allow.
func (c *census) start(worker int, policy tiePolicy) cut {
	at := cut{subset: c.m.tiesAt(worker)}
	if worker == 0 || at.subset == len(c.subsets) {
		return at
	}
	ties := c.subsets[at.subset]
	hi, lo := bits.Mul64(uint64(c.before[len(c.subsets)].Held), uint64(worker))
	equal, _ := bits.Div64(hi, lo, uint64(c.m.Request.Workers))
	bytes := max(int64(equal)-c.before[at.subset].Held, 0)
	if policy != tiesStored {
		if ties.Count > 0 {
			at.units = min(bytes/(ties.Held/ties.Count), ties.Count)
		}
		return at
	}
	for _, s := range c.stored[at.subset] {
		if bytes < s.Held/2+1 {
			break
		}
		bytes, at.units = bytes-s.Held, at.units+1
	}
	return at
}

// end returns the cut after all of a subset.
func (c *census) end(subset int, policy tiePolicy) cut {
	if isTies(subset) && policy == tiesStored {
		return cut{subset, int64(len(c.stored[subset]))}
	}
	return cut{subset, c.subsets[subset].Count}
}

// upTo sums up all that comes before a cut.
func (c *census) upTo(at cut, policy tiePolicy) tally {
	sum := c.before[at.subset]
	switch {
	case at.units == 0:
	case at == c.end(at.subset, policy):
		sum = c.before[at.subset+1]
	case policy == tiesStored:
		for _, s := range c.stored[at.subset][:at.units] {
			sum = sum.plus(s.tally)
		}
	default:
		ties := c.subsets[at.subset]
		sum = sum.plus(tally{Count: at.units, Held: ties.Held / ties.Count * at.units, Bytes: ties.Bytes / ties.Count * at.units})
	}
	return sum
}

// A piece is the part of a subset that one worker puts out.
type piece struct {
	subset   int
	from, to int64 // in the units of a cut
}

// A share is one worker's range of the output.
type share struct {
	tally
	// before sums up the shares of the earlier workers.
	before tally
	pieces []piece
}

// share needs the segments of the subsets that it starts and ends in.
func (c *census) share(worker int, policy tiePolicy) share {
	from, to := c.start(worker, policy), c.start(worker+1, policy)
	s := share{before: c.upTo(from, policy)}
	s.tally = c.upTo(to, policy).minus(s.before)
	for subset := from.subset; subset <= min(to.subset, len(c.subsets)-1); subset++ {
		p := piece{subset, 0, c.end(subset, policy).units}
		if subset == from.subset {
			p.from = from.units
		}
		if subset == to.subset {
			p.to = to.units
		}
		if p.from < p.to {
			s.pieces = append(s.pieces, p)
		}
	}
	return s
}

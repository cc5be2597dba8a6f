package cluster

import (
	"fmt"
	"math/bits"
	"slices"

	"emsort/internal/ram"
)

// The distinct splitters cut the keys into subsets: 2i+1 is the copies of
// splitter i, and 2i what lies between it and the one before. Copies are only
// counted, never written, so they can be shared between workers at will.

func (m *manifest) distinctSplitters() []uint64 { return slices.Compact(slices.Clone(m.Splitters)) }

func (m *manifest) bounds() (bounds []ram.Bound) {
	for _, key := range m.distinctSplitters() {
		bounds = append(bounds, ram.Bound{Elem: ram.KeyBatch([]uint64{key})}, ram.Bound{Elem: ram.KeyBatch([]uint64{key}), After: true})
	}
	return bounds
}

// A piece is the part of a subset that one worker puts out.
type piece struct {
	subset int
	tally
	// first is set if the piece starts its subset.
	first bool
}

// A share is one worker's range of the output.
type share struct {
	offset, bytes int64 // in the output, without -u
	keys          int64
	pieces        []piece
}

// shares divides the subsets, given their totals. A boundary falls among the
// copies of its splitter, as near to an equal division as those allow.
func (m *manifest) shares(subsets []tally) []share {
	starts := make([]int64, len(subsets)+1)
	for i, t := range subsets {
		starts[i+1] = starts[i] + t.Count
	}
	total, distinct := starts[len(subsets)], m.distinctSplitters()
	shares := make([]share, m.Request.Workers)
	var from, offset int64
	subset := 0
	for w := range shares {
		to := total
		if w < len(m.Splitters) {
			i, _ := slices.BinarySearch(distinct, m.Splitters[w])
			hi, lo := bits.Mul64(uint64(total), uint64(w+1))
			equal, _ := bits.Div64(hi, lo, uint64(len(shares)))
			to = min(max(int64(equal), starts[2*i+1]), starts[2*i+2])
		}
		s := share{offset: offset, keys: to - from}
		for from < to {
			for starts[subset+1] <= from {
				subset++
			}
			p := piece{subset, subsets[subset], from == starts[subset]}
			if n := min(to, starts[subset+1]) - from; n < p.Count {
				p.tally = tally{Count: n, Bytes: p.Bytes / p.Count * n}
			}
			s.pieces, s.bytes, from = append(s.pieces, p), s.bytes+p.Bytes, from+p.Count
		}
		shares[w], offset = s, offset+s.bytes
	}
	return shares
}

// totals adds up the partition tasks' subsets, and returns their results too,
// without those.
func (d workDir) totals(m *manifest) (subsets []tally, parts []*result, err error) {
	subsets = make([]tally, 2*len(m.distinctSplitters())+1)
	err = d.eachResult(m, stagePartition, func(task int, r *result) error {
		if len(r.Subsets) != len(subsets) {
			return fmt.Errorf("%s: damaged; remove it, and run the command again", d.taskFile(stagePartition, task, resultSuffix))
		}
		for i, t := range r.Subsets {
			subsets[i] = subsets[i].plus(t)
		}
		parts = append(parts, &result{Loads: r.Loads, Bytes: r.Bytes})
		return nil
	})
	return subsets, parts, err
}

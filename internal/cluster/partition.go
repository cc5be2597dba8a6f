package cluster

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"sync/atomic"

	"emsort/internal/codec"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// segmentsPerShare sets how finely stored ties can be shared out: a boundary is
// then off by at most this part of a share.
const segmentsPerShare = 32

// A partitioner writes one data file.
type partitioner struct {
	*task
	out      io.Writer
	checksum checksum
	result   result
	rows     [][]byte
	// segments has those of each subset. The last may still grow.
	segments [][]segment
	// read is the bytes of all elements so far.
	read int64
	// dropped counts those that are past the limit.
	dropped atomic.Int64
}

// partition splits a slice of the input over the splitters.
func (t *task) partition() (*result, error) {
	out, err := t.createData(stagePartition)
	if err != nil {
		return nil, err
	}
	defer out.Close()
	out.Start(t.TakeRing())
	var bounds []ram.Bound
	for _, elem := range t.holdSplitters() {
		bounds = append(bounds, ram.Bound{Elem: elem}, ram.Bound{Elem: elem, After: true})
	}
	subsets := len(bounds) + 1
	p := &partitioner{
		task: t, out: out, checksum: checksumFor(t.kind), result: result{Subsets: make([]tally, subsets)},
		rows: make([][]byte, t.ties().row(subsets)), segments: make([][]segment, subsets),
	}
	err = t.read(t.m.Slices[t.index], func(in ram.Source) error { return p.writeLoads(in, t.kind.NewSplitter(bounds)) })
	var open *codec.OpenEnd
	switch {
	case err != nil && t.m.Reviewed:
		return &result{Slice: t.m.Slices[t.index], Failure: err.Error(), OpenEnd: errors.As(err, &open)}, nil
	case err != nil:
		return nil, err
	case t.m.Reviewed:
		p.result.Slice, p.result.Lessons = t.m.Slices[t.index], t.journal.lessons
	}
	t.Codec().(sessionCodec).Codec.Finish()
	if err := p.storeAside(); err != nil {
		return nil, err
	}
	for _, row := range p.rows {
		if err := p.write(row); err != nil {
			return nil, err
		}
	}
	p.result.Segments, p.result.Dropped = slices.Concat(p.segments...), p.dropped.Load()
	return &p.result, out.Commit()
}

func (p *partitioner) write(data []byte) error {
	p.result.Bytes += int64(len(data))
	_, err := p.out.Write(data)
	return err
}

func (p *partitioner) writeLoads(in ram.Source, splitter ram.Splitter) error {
	env := p.Env()
	load := ram.TakeBatch(&env.Mem, engine.LargestLoad(len(env.Mem)))
	scratch := ram.Batch(env.Mem)
	groups, tallies := make([]ram.Batch, len(p.segments)), p.result.Subsets
	for {
		n, eof, err := env.Fill(in, load)
		if err != nil || n == 0 && eof {
			return err
		}
		clear(groups)
		p.read += int64(n)
		useful := p.usefulSubsets(tallies)
		err = splitter.Split(load[:n], scratch, func(subset int, group ram.Batch) error {
			if subset >= useful {
				p.dropped.Add(int64(p.kind.Count(group)))
				return nil
			}
			groups[subset] = group
			p.enter(&tallies[subset], group)
			return nil
		})
		if err = cmp.Or(err, p.writeGroups(groups)); err != nil || eof {
			return err
		}
	}
}

// usefulSubsets returns how many of the first subsets can have a part in the output,
// going by what one task has counted. Where ties become one, counts prove nothing.
func (p *partitioner) usefulSubsets(counted []tally) (useful int) {
	if p.reduces() {
		return len(counted)
	}
	for before := int64(0); useful < len(counted) && before < p.limit(); useful++ {
		before += counted[useful].Count
	}
	return useful
}

// enter adds elements to the end of a run.
func (p *partitioner) enter(run *tally, b ram.Batch) {
	*run = run.plus(tally{Count: int64(p.kind.Count(b)), Held: int64(len(b)), Bytes: p.Codec().EncodedBytes(b)})
	run.Sum = p.checksum(run.Sum, b)
}

// writeGroups writes what is to be stored of one load.
func (p *partitioner) writeGroups(groups []ram.Batch) error {
	p.result.Loads++
	policy := p.ties()
	for subset, group := range groups {
		if isTies(subset) && policy == tiesCounted {
			continue
		}
		if isTies(subset) && len(group) > 0 {
			group = p.storeTies(subset, group)
		}
		row := &p.rows[policy.row(subset)]
		*row = binary.LittleEndian.AppendUint64(*row, uint64(p.result.Bytes))
		*row = binary.LittleEndian.AppendUint64(*row, uint64(len(group)))
		p.stats.CountTransfers(p.kind.Count(group))
		if err := p.write(group); err != nil {
			return err
		}
	}
	return nil
}

// storeTies enters ties in their segments, and returns those that must be stored.
func (p *partitioner) storeTies(subset int, ties ram.Batch) ram.Batch {
	segments := &p.segments[subset]
	if p.ties() == tiesFirst {
		if len(*segments) > 0 {
			return nil
		}
		ties = p.kind.First(ties)
	}
	// A compressed input may turn out to be larger than all the files together.
	full := max(p.m.inputBytes(), p.read)/int64(p.m.Request.Workers*segmentsPerShare) + 1
	for rest := ties; len(rest) > 0; {
		if len(*segments) == 0 || (*segments)[len(*segments)-1].Held >= full {
			*segments = append(*segments, segment{Subset: subset})
		}
		last := &(*segments)[len(*segments)-1]
		run := ram.Front(p.kind, rest, int(min(full-last.Held, int64(len(rest)))))
		p.enter(&last.tally, run)
		rest = rest[len(run):]
	}
	return ties
}

package cluster

import (
	"encoding/binary"
	"fmt"
	"io"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/engine"
	"emsort/internal/job"
	"emsort/internal/publish"
	"emsort/internal/ram"
)

// sort sorts one worker's share, and writes it at its offset in the output.
func (t *task) sort() (*result, error) {
	subsets, parts, err := t.dir.totals(t.m)
	if err != nil {
		return nil, err
	}
	mine, unique := t.m.shares(subsets)[t.index], t.m.Request.Unique
	var out *publish.Output
	var part *publish.Part
	if unique {
		out, err = t.createData(stageSort)
	} else if part, err = t.m.output().OpenPart(t.run.Disk(), mine.offset, mine.bytes); err == nil {
		out = part.Output
	}
	if err != nil {
		return nil, err
	}
	defer out.Close()
	ring, splitters := t.run.TakeRing(), t.m.distinctSplitters()
	err = t.run.Write(job.Output{File: out}, func(sink codec.Writer) (err error) {
		for _, p := range mine.pieces {
			if p.subset%2 == 0 {
				src := &subsetSource{task: t, parts: parts, rows: len(splitters) + 1, row: p.subset / 2, ring: ring, want: p.tally}
				err = t.run.Sort(engine.Input{Source: src, Size: ram.Size{Bytes: ram.KeyBytes * p.Count, Count: p.Count}, Exact: true}, sink)
			} else if !unique || p.first {
				t.stats.KeysIn.Add(p.Count)
				err = t.run.Reduce(func(copies ram.Sink) error {
					return engine.Repeat(ram.KeyBatch(splitters[p.subset/2:][:1]), p.Count, ram.Batch(t.run.Env().Mem), copies)
				}, sink)
			}
			if err != nil {
				break
			}
		}
		return err
	})
	r := &result{Bytes: out.Size()}
	if err == nil && part != nil {
		r.Edges = part.Edges()
	}
	return r, err
}

// A subsetSource reads one subset from the data files of all partition tasks,
// and checks it against what those counted.
type subsetSource struct {
	*task
	parts     []*result
	rows, row int
	ring      budget.Region
	want, got tally

	opened int
	in     *blockfile.Input
	rest   []uint64
}

// open goes on to the next file. Each worker starts with a different one.
func (s *subsetSource) open() (err error) {
	from := (s.index + s.opened) % len(s.parts)
	s.opened++
	name, size := s.dir.taskFile(stagePartition, from, dataSuffix), s.parts[from].Loads*tableEntry
	table := s.parts[from].Bytes - int64(s.rows)*size
	var row []byte
	err = s.run.Disk().Scan(name, blockfile.Range{Offset: table + int64(s.row)*size, Length: size}, s.ring, func(data []byte) error {
		row = append(row, data...)
		return nil
	})
	ranges := []blockfile.Range{}
	for ; len(row) >= tableEntry && err == nil; row = row[tableEntry:] {
		offset, length := binary.LittleEndian.Uint64(row), binary.LittleEndian.Uint64(row[8:])
		if max(offset, length, offset+length) > uint64(table) || (offset|length)%8 != 0 {
			err = s.damaged()
		}
		ranges = append(ranges, blockfile.Range{Offset: int64(offset), Length: int64(length)})
	}
	if err == nil {
		s.in, err = s.run.Disk().OpenInput(blockfile.Path{Name: name, Ranges: ranges}, s.ring)
	}
	return err
}

func (s *subsetSource) damaged() error {
	return fmt.Errorf("%s: checksum mismatch: the partitioned keys are damaged; empty the directory, and run the command again", s.dir)
}

// fill makes rest hold keys, or returns io.EOF.
func (s *subsetSource) fill() error {
	for len(s.rest) == 0 {
		if s.in == nil && s.opened == len(s.parts) {
			return io.EOF
		}
		if s.in == nil {
			if err := s.open(); err != nil {
				return err
			}
		}
		data, err := s.in.Next()
		if s.rest = budget.Words(data); err == io.EOF {
			err, s.in = s.in.Close(), nil
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *subsetSource) Read(dst ram.Batch) (int, error) {
	if err := s.fill(); err == io.EOF && s.got.Count < s.want.Count {
		return 0, s.damaged()
	} else if err != nil {
		return 0, err
	}
	n := copy(dst.Keys(), s.rest)
	s.rest, s.got = s.rest[n:], s.got.plus(tally{Count: int64(n), Sum: hashKeys(dst.Keys()[:n])})
	s.stats.KeysIn.Add(int64(n))
	s.stats.CountTransfers(n)
	// An engine that knows the size need not read on to the end, so the check
	// comes with the last key.
	if s.got.Count >= s.want.Count {
		if err := s.fill(); err != nil && err != io.EOF {
			return 0, err
		} else if err == nil || s.got.Count != s.want.Count || s.got.Sum != s.want.Sum {
			return 0, s.damaged()
		}
	}
	return ram.KeyBytes * n, nil
}

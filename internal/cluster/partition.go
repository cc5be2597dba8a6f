package cluster

import (
	"cmp"
	"encoding/binary"
	"fmt"

	"emsort/internal/blockfile"
	"emsort/internal/engine"
	"emsort/internal/keygen"
	"emsort/internal/publish"
	"emsort/internal/ram"
)

// A partition task writes one data file, however many workers there are. It
// holds the keys of one memory load after another, each grouped by subset. A
// table follows with a row for each even subset, which says where that subset's
// group of each load is: two little-endian words, offset and length.
const tableEntry = 16

func hashKeys(keys []uint64) (sum uint64) {
	for _, key := range keys {
		sum += keygen.Mix(key)
	}
	return sum
}

func (t *task) checkInput() error {
	id, err := identify(t.m.Request.Input)
	if err == nil && id != t.m.Identity {
		err = fmt.Errorf("%s: it has changed since the sort began; run the command again", t.m.Request.Input)
	}
	return err
}

// partition splits a slice of the input over the splitters.
func (t *task) partition() (*result, error) {
	if err := t.checkInput(); err != nil {
		return nil, err
	}
	out, err := t.createData(stagePartition)
	if err != nil {
		return nil, err
	}
	defer out.Close()
	out.Start(t.run.TakeRing())
	from, to := t.m.Slices[t.index], t.m.Slices[t.index+1]
	in, err := t.run.Open(blockfile.Path{Name: t.m.Request.Input, Ranges: []blockfile.Range{{Offset: from, Length: to - from}}})
	if err != nil {
		return nil, err
	}
	r, err := t.writeLoads(in, out)
	if err = cmp.Or(t.checkInput(), err, in.Close()); err != nil {
		return nil, err
	}
	return r, out.Commit()
}

func (t *task) writeLoads(in ram.Source, out *publish.Output) (*result, error) {
	env, bounds := t.run.Env(), t.m.bounds()
	bench, splitter := env.TakeBench(&env.Mem, engine.LargestLoad(len(env.Mem)), env.Kind.Longest()), env.Kind.NewSplitter(bounds)
	r := &result{Subsets: make([]tally, len(bounds)+1)}
	parts, rows := make([]ram.Batch, len(r.Subsets)), make([][]byte, len(bounds)/2+1)
	for eof := false; !eof; r.Loads++ {
		var n int
		var err error
		if n, eof, err = env.Fill(in, bench.Load); err != nil {
			return nil, err
		}
		clear(parts)
		err = splitter.Split(bench.Load[:n], bench.Scratch, func(i int, part ram.Batch) error {
			parts[i], r.Subsets[i] = part, r.Subsets[i].plus(tally{int64(len(part.Keys())), t.run.Codec().EncodedBytes(part), hashKeys(part.Keys())})
			return nil
		})
		for i := 0; i < len(rows) && err == nil; i++ {
			data := parts[2*i]
			rows[i] = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(rows[i], uint64(r.Bytes)), uint64(len(data)))
			r.Bytes += int64(len(data))
			t.stats.CountTransfers(len(data) / 8)
			_, err = out.Write(data)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, row := range rows {
		if _, err := out.Write(row); err != nil {
			return nil, err
		}
		r.Bytes += int64(len(row))
	}
	return r, nil
}

package cluster

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"

	"emsort/internal/blockfile"
	"emsort/internal/codec/keygen"
	"emsort/internal/kernel/ram"
)

// A partition task writes one data file, however many workers there are. It
// holds one memory load after another, each grouped by subset, and then any
// excerpts. A table follows with a row for each subset that is stored, which says
// where that subset's group of each load is: two little-endian words, offset and length.
const tableEntry = 16

// row returns the row of a subset, or for the number of subsets, the number of rows.
func (p tiePolicy) row(subset int) int {
	if p == tiesCounted {
		return (subset + 1) / 2
	}
	return subset
}

// A checksum takes a run of elements in pieces of any size, or of whole keys.
type checksum func(sum uint64, data []byte) uint64

func checksumFor(kind ram.Kind) checksum {
	if ram.IsBare(kind) {
		return func(sum uint64, data []byte) uint64 {
			for _, key := range ram.Batch(data).Keys() {
				sum += keygen.Mix(key)
			}
			return sum
		}
	}
	table := crc32.MakeTable(crc32.Castagnoli)
	return func(sum uint64, data []byte) uint64 { return uint64(crc32.Update(uint32(sum), table, data)) }
}

// A dataFile is what its task's result says of one.
type dataFile struct {
	name         string
	bytes, loads int64
}

// An extent is a run of one subset in one data file.
type extent struct {
	file int
	// It starts after skip bytes of the subset there. A negative length is all the rest.
	skip, length int64
}

// A subsetReader reads extents of one subset, and checks them against what the
// partition tasks counted.
type subsetReader struct {
	*shareWriter
	subset   int
	checksum checksum
	extents  []extent
	want     tally

	in *blockfile.Input
	// left is the bytes of the open extent that are still to come, and sum the
	// checksum of the others.
	left int64
	sum  uint64
	got  tally
	rest []byte
}

func (d workDir) damaged() error {
	return fmt.Errorf("%s: checksum mismatch: the partitioned data is damaged; empty the directory, and run the command again", d)
}

// ranges looks an extent up in its file's table.
func (r *subsetReader) ranges(e extent) (ranges []blockfile.Range, err error) {
	file, policy := r.census.files[e.file], r.ties()
	size := file.loads * tableEntry
	table := file.bytes - int64(policy.row(len(r.census.subsets)))*size
	var entries bytes.Buffer
	err = r.Disk().CopyRange(&entries, file.name, blockfile.Range{Offset: table + int64(policy.row(r.subset))*size, Length: size}, r.ring)
	if e.length < 0 {
		e.length = table
	}
	for row := entries.Bytes(); len(row) >= tableEntry && err == nil; row = row[tableEntry:] {
		offset, length := binary.LittleEndian.Uint64(row), binary.LittleEndian.Uint64(row[8:])
		if max(offset, length, offset+length) > uint64(table) {
			return nil, r.m.dir.damaged()
		}
		skipped := min(e.skip, int64(length))
		taken := min(e.length, int64(length)-skipped)
		e.skip, e.length = e.skip-skipped, e.length-taken
		if taken > 0 {
			ranges = append(ranges, blockfile.Range{Offset: int64(offset) + skipped, Length: taken})
		}
	}
	return ranges, err
}

// open goes on to the next extent that is not empty.
func (r *subsetReader) open() error {
	for len(r.extents) > 0 {
		e := r.extents[0]
		r.extents = r.extents[1:]
		ranges, err := r.ranges(e)
		if err != nil {
			return err
		}
		if len(ranges) == 0 {
			continue
		}
		if r.in, err = r.Disk().OpenInput(blockfile.Path{Name: r.census.files[e.file].name, Ranges: ranges}, r.ring); err != nil {
			return err
		}
		r.left, r.sum = r.in.Size(), 0
		return nil
	}
	return r.m.dir.damaged() // more was to come
}

// fill fetches the next bytes. An engine that knows the size need not read on to
// the end, so the last of them are given out only once all have been checked.
func (r *subsetReader) fill() (err error) {
	if r.left == 0 {
		if err := r.open(); err != nil {
			return err
		}
	}
	if r.rest, err = r.in.Next(); err != nil {
		return err
	}
	r.sum = r.checksum(r.sum, r.rest)
	r.got.Held += int64(len(r.rest))
	r.left -= int64(len(r.rest))
	if r.left == 0 {
		r.got.Sum += r.sum
		err = r.close() // which leaves the bytes in the ring
	}
	if r.got.Held >= r.want.Held && (r.left > 0 || r.got.Held > r.want.Held || r.got.Sum != r.want.Sum) {
		return r.m.dir.damaged()
	}
	return err
}

func (r *subsetReader) close() error {
	in := r.in
	if in == nil {
		return nil
	}
	r.in = nil
	return in.Close()
}

func (r *subsetReader) Read(p []byte) (int, error) {
	if len(r.rest) == 0 && r.got.Held == r.want.Held {
		return 0, io.EOF
	}
	if len(r.rest) == 0 {
		if err := r.fill(); err != nil {
			return 0, err
		}
	}
	n := copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

package ram

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"sort"
	"sync"
)

// A LongStore holds the records that travel as stubs.
type LongStore interface {
	// ReadAt fills p, and may be called from several goroutines. It cannot
	// report a failure to the middle of a kernel: the store must remember it,
	// and its owner must discard the result.
	ReadAt(p []byte, offset int64)
}

// Records is the Kind whose elements are records; see record.go for the layout.
type Records struct {
	keys  *Keys
	grain int
	long  LongStore
}

// NewRecords returns the kernels for records of at most grain words, which is
// at least 2·StubWords. long may be nil if no record is a stub.
func NewRecords(team *Team, grain int, long LongStore) *Records {
	return &Records{keys: NewKeys(team), grain: grain, long: long}
}

// Grain returns the words of the largest record.
func (r *Records) Grain() int { return r.grain }

// Longest implements Kind.
func (r *Records) Longest() int { return max(8*r.grain, Grain) }

// Stable implements Kind.
func (*Records) Stable() bool { return false }

// Count implements Kind.
func (*Records) Count(b Batch) int {
	_, count := Walk(b.Keys(), len(b), false)
	return count
}

// Fit implements Kind.
func (*Records) Fit(b Batch, bytes int) Batch {
	words, _ := Walk(b.Keys(), bytes/8, false)
	return b[:8*words]
}

// Skip implements Kind.
func (r *Records) Skip(b Batch, n int) Batch {
	for range n {
		b = b[len(r.First(b)):]
	}
	return b
}

// First implements Kind.
func (*Records) First(b Batch) Batch { return b[:8*RecordWords(b.Keys())] }

// Last implements Kind.
func (r *Records) Last(b Batch) Batch { return b[len(r.Fit(b, len(b)-1)):] }

// Prefix implements Kind.
func (*Records) Prefix(b Batch) uint64 { return recordPrefix(b.Keys()) }

// Compare implements Kind.
func (r *Records) Compare(a, b Batch) int { return r.CompareWords(a.Keys(), b.Keys()) }

// CompareWords orders the first records of a and b.
func (r *Records) CompareWords(a, b Words) int {
	if c := cmp.Compare(recordPrefix(a), recordPrefix(b)); c != 0 {
		return c
	}
	if !IsLong(a) && !IsLong(b) {
		return bytes.Compare(Bytes(a), Bytes(b))
	}
	aLen, _ := Extent(a)
	bLen, _ := Extent(b)
	return r.compareLong(a, b, aLen, bLen)
}

// CompareKeys is Compare for the bytes before the records' marks.
func (r *Records) CompareKeys(a, b Words) int {
	_, aMark := Extent(a)
	_, bMark := Extent(b)
	if !IsLong(a) && !IsLong(b) {
		return bytes.Compare(Bytes(a)[:aMark], Bytes(b)[:bMark])
	}
	return r.compareLong(a, b, aMark, bMark)
}

// compareLong compares the first aLen bytes of a with the first bLen of b.
func (r *Records) compareLong(a, b Words, aLen, bLen int64) int {
	both := min(aLen, bLen)
	head := min(both, LongHead)
	if c := bytes.Compare(Body(a)[:head], Body(b)[:head]); c != 0 {
		return c
	}
	if same := IsLong(a) && IsLong(b) && a[StubWords-3] == b[StubWords-3]; !same && head < both {
		buf := chunkPool.Get().(*[2][chunkBytes]byte)
		defer chunkPool.Put(buf)
		for at := head; at < both; at += chunkBytes {
			n := min(both-at, chunkBytes)
			if c := bytes.Compare(r.Slice(a, at, buf[0][:n]), r.Slice(b, at, buf[1][:n])); c != 0 {
				return c
			}
		}
	}
	return cmp.Compare(aLen, bLen)
}

const chunkBytes = 4096

var chunkPool = sync.Pool{New: func() any { return new([2][chunkBytes]byte) }}

// Slice returns len(buf) bytes of the first record in b, from offset at. It
// uses buf only for a stub.
func (r *Records) Slice(b Words, at int64, buf []byte) []byte {
	if !IsLong(b) {
		return Bytes(b)[at:][:len(buf)]
	}
	r.long.ReadAt(buf, int64(b[StubWords-3])+at)
	return buf
}

// before reports whether the first record in b lies before the bound.
func (r *Records) before(b Words, bound Bound) bool {
	c := r.CompareWords(b, bound.Elem.Keys())
	return c < 0 || c == 0 && bound.After
}

// Rank implements Kind. Records cannot be indexed, so it walks, but it compares
// only one record in every stride until it has passed the bound.
func (r *Records) Rank(b Batch, bound Bound) (at int) {
	sorted := b.Keys()
	var starts [32]int
	for at < len(sorted) {
		n := 0
		for ; n < len(starts) && at < len(sorted); n++ {
			starts[n] = at
			at += RecordWords(sorted[at:])
		}
		if !r.before(sorted[starts[n-1]:], bound) {
			return 8 * starts[sort.Search(n-1, func(i int) bool { return !r.before(sorted[starts[i]:], bound) })]
		}
	}
	return 8 * at
}

// Merge implements Kind with one loser tree for each range of keys.
func (r *Records) Merge(runs []Batch, scratch Batch) Batch {
	return MergeWide(r, r.keys.team, runs, scratch, func(dst, _ Batch, runs []Batch) {
		newLoserTree(runs, r).merge(dst, false)
	})
}

// MergeHeads implements Kind.
func (r *Records) MergeHeads(dst Batch, runs []Batch) int {
	return newLoserTree(runs, r).merge(dst, true)
}

// NewSplitter implements Kind.
func (r *Records) NewSplitter(bounds []Bound) Splitter {
	prefixes := make([]uint64, len(bounds))
	firsts, seconds := make([]int, len(bounds)), make([]uint64, len(bounds))
	for i, b := range bounds {
		prefixes[i], seconds[i], firsts[i] = recordPrefix(b.Elem.Keys()), secondWord(b.Elem.Keys()), i
		if i > 0 && prefixes[i-1] == prefixes[i] {
			firsts[i] = firsts[i-1]
		}
	}
	c := &recordClassifier{records: r, table: NewTable(prefixes), bounds: bounds, seconds: seconds, firsts: firsts}
	return &splitter{classifier: c, kind: r, team: r.keys.team, subsets: len(bounds) + 1}
}

type recordClassifier struct {
	records *Records
	table   *Table
	bounds  []Bound
	seconds []uint64 // the eight bytes after each bound's prefix
	firsts  []int    // for each bound, the first one with the same prefix
}

func (c *recordClassifier) classify(oracle []byte, counts []int, b Words) {
	for i := 0; len(b) > 0; i += 2 {
		prefix, size := recordPrefix(b), RecordWords(b)
		s := c.table.Find(prefix)
		if s > 0 && c.table.splitters[s-1] == prefix {
			// Bounds that share the prefix differ in the bytes after it.
			second := secondWord(b)
			for lo := c.firsts[s-1]; lo < s; {
				if mid := (lo + s) / 2; second < c.seconds[mid] || second == c.seconds[mid] && c.records.before(b, c.bounds[mid]) {
					s = mid
				} else {
					lo = mid + 1
				}
			}
		}
		binary.LittleEndian.PutUint16(oracle[i:], uint16(s))
		counts[s] += size
		b = b[size:]
	}
}

func (*recordClassifier) scatter(dst, b Words, oracle []byte, next []int) {
	for i := 0; len(b) > 0; i += 2 {
		at, size := &next[binary.LittleEndian.Uint16(oracle[i:])], RecordWords(b)
		*at += copy(dst[*at:], b[:size])
		claim(dst, *at+16) // two cache lines on
		b = b[size:]
	}
}

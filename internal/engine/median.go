package engine

import (
	"cmp"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// Halves are the result of splitting a stream at its median by bytes.
type Halves struct {
	Low, High *temp.Stream
	// Median may lie in the memory of the split, unless it is at most a Grain.
	Median ram.Batch
	// Ties is the median and its ties if they are in neither stream, or else nil.
	Ties *Subset
}

// fewTies is the fraction of a stream up to which ties that are a stream of
// their own are not worth a buffer.
const fewTies = 8

// SplitAtMedian consumes s, and splits it in linear I/O into what is under its
// median and what is not. The paper's keys are distinct. Here, a median with
// many ties is kept apart, so that High is still about half at most.
func (e *Env) SplitAtMedian(s *temp.Stream, mem budget.Region) (Halves, error) {
	total := s.Size.Bytes
	m, err := e.splitAround(s, mem)
	if err != nil {
		return Halves{}, err
	}
	size := m.ties.Size()
	if m.ties.Stream == nil && size.Count > 1 || size.Bytes > total/fewTies {
		return Halves{m.low.Stream, m.high.Stream, m.median, m.ties}, m.Close()
	}
	return m.shareTies(0)
}

// Halve is SplitAtMedian, except that the earlier ties go to Low and the later
// ones to High, as evens them out. Neither is empty if s has two elements.
func (e *Env) Halve(s *temp.Stream, mem budget.Region) (Halves, error) {
	half := s.Size.Bytes / 2
	m, err := e.splitAround(s, mem)
	if err != nil {
		return Halves{}, err
	}
	return m.shareTies(half - m.low.Stream.Size.Bytes)
}

// A medianSplit is an open partition into three subsets, and its memory.
type medianSplit struct {
	*Partition
	median          ram.Batch
	low, ties, high *Subset
	ring            budget.Region
	splitArea       SplitArea
}

func (e *Env) splitAround(s *temp.Stream, all budget.Region) (*medianSplit, error) {
	boundStore, m := e.NewBoundStore(all), new(medianSplit)
	mem := all[:boundStore.FreeAfter(s.Longest())]
	pool := e.Store.NewPool(mem.Take(MinFanOut*e.Block + medianDepth.Of(e.Depth(len(mem)))/e.Block*e.Block))
	m.ring = mem.Take(e.Depth(len(mem)))
	m.splitArea = e.TakeSplitArea(&mem, e.CacheLoad(len(mem)), s.Longest())

	var src ram.Source
	if area := ram.Batch(mem); e.CanSort(s.Size, len(area)) { // then it is read only once
		n, err := ReadWhole(e.Store.NewReader(m.ring, temp.Consume, s), s.Size, area)
		if err != nil {
			return nil, err
		}
		m.median = boundStore.Keep(e.selectInMemory(area, n, n/2))
		src = &ram.BatchSource{Kind: e.Kind, Rest: area[:n]}
	} else {
		median, err := e.Select(s, s.Size.Bytes/2, all)
		if err != nil {
			return nil, err
		}
		m.median = boundStore.Keep(median)
		src = e.Store.NewReader(m.ring, temp.Consume, s)
	}

	m.Partition = e.NewPartition(around(m.median))
	m.low, m.ties, m.high = m.Subsets[0], m.Subsets[1], m.Subsets[2]
	m.Open(pool)
	return m, e.Distribute(src, e.Kind.NewSplitter(m.Bounds), m.splitArea, m.Add)
}

// A Divider is a ram.Sink that sends the first elements to Early, as many as fit in
// Room bytes, and all others to Late.
type Divider struct {
	Kind ram.Kind
	Room int64
	// NeedsOne has Early take the first element, even if that does not fit.
	NeedsOne    bool
	Early, Late ram.Sink
}

// Write implements ram.Sink.
func (d *Divider) Write(b ram.Batch) error {
	early := d.Kind.Fit(b, int(min(max(d.Room, 0), int64(len(b)))))
	if len(early) == 0 && d.NeedsOne {
		early = d.Kind.First(b)
	}
	d.NeedsOne = false
	d.Room -= int64(len(b)) // once one has gone to Late, all the later ones do
	if err := d.Late.Write(b[len(early):]); err != nil || len(early) == 0 {
		return err
	}
	return d.Early.Write(early)
}

// shareTies ends the split. It appends the first ties, within so many bytes, to
// the low subset, and the others to the high one. Low gets one if it has none.
func (m *medianSplit) shareTies(toLow int64) (Halves, error) {
	e := m.env
	share := &Divider{Kind: e.Kind, Room: toLow, NeedsOne: m.low.Size().Count == 0, Early: m.low.writer, Late: m.high.writer}
	var r *temp.Reader
	if m.ties.Stream != nil {
		if err := m.Close(); err != nil {
			return Halves{}, err
		}
		r = e.Store.NewReader(m.ring, temp.Consume, m.ties.Stream)
	}
	err := cmp.Or(m.ties.sendTies(r, m.splitArea.whole, share), m.Close())
	return Halves{Low: m.low.Stream, High: m.high.Stream, Median: m.median}, err
}

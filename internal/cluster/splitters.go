package cluster

import (
	"cmp"
	"fmt"
	"os"
	"slices"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/kernel/ram"
)

const (
	// spotsPerWorker pages are sampled for each worker. Even if all elements of a
	// page are alike, a share is then off by about 6%.
	spotsPerWorker = 256
	// smallInput is read whole: it has too few pages to sample.
	smallInput = 16 << 20
	// The sample has this room for each worker, which takes the points of lines of
	// the usual length, but no more than mostSampleBytes in all.
	sampleBytesPerWorker, mostSampleBytes = 4 << 20, 256 << 20
	// Files differ in how well they are compressed, so a task takes oversampling
	// times its part of the points.
	oversampling = 4
	// keyGrowth is the most by which text grows as keys: a digit and a line end make one.
	keyGrowth = ram.KeyBytes / 2
	// Decoding the manifest leaves about heapCopies of the splitters, as text and as bytes.
	heapCopies = 3
)

// Every task holds all splitters, so they have only splitterShare of M.
const splitterShare, leastSplitterBytes = budget.Whole / 128, 512 << 10

// splitterBytes returns the most that all splitters may take.
func splitterBytes(memory int64) int { return max(splitterShare.Of(int(memory)), leastSplitterBytes) }

// longestSplitter returns the length of the longest element that can be one.
func (m *manifest) longestSplitter() int {
	memory := m.Resources.Memory
	return min(splitterBytes(memory)/max(m.Request.Workers-1, 1), codec.LongestLine(memory))
}

func isWhole(s span) bool { return s.Whole }

// needsSampling reports whether stageSample has something to do.
func (m *manifest) needsSampling() bool {
	return m.Request.Workers > 1 && slices.ContainsFunc(slices.Concat(m.Slices...), isWhole)
}

// sample reads all of the inputs that the task has whole, and saves a sample of them.
func (t *task) sample() (*result, error) {
	spans := slices.DeleteFunc(slices.Clone(t.m.Slices[t.index]), func(s span) bool { return !s.Whole })
	var bytes int64
	for _, s := range spans {
		bytes += s.Length
	}
	workers := int64(t.m.Request.Workers)
	points := pointsPerWorker * min(oversampling*(bytes/(t.m.inputBytes()/workers+1)+1), workers)
	out, err := t.createData(stageSample)
	if err != nil {
		return nil, err
	}
	defer out.Close()
	out.Start(t.TakeRing())
	var s *sample
	err = t.read(spans, func(in ram.Source) error {
		mem := t.Env().Mem
		buf := ram.TakeBatch(&mem, t.kind.Longest())
		s = newSample(t.kind, ram.Batch(mem), int(points), t.m.longestSplitter(), t.seed)
		return ram.Drain(in, buf, s)
	})
	if err != nil {
		return nil, err
	}
	if _, err := out.Write(s.elems); err != nil {
		return nil, err
	}
	return &result{Bytes: int64(len(s.elems)), Stride: s.stride}, out.Commit()
}

// chooseSplit samples the inputs that were cut, and adds the tasks' samples of the others.
func (p *planner) chooseSplit() error {
	m, workers := p.m, p.m.Request.Workers
	if workers == 1 {
		m.Split = new(split)
		return nil
	}
	p.stats.Enter(string(stageSample))
	room := make([]uint64, min(workers*sampleBytesPerWorker, mostSampleBytes)/ram.KeyBytes)
	s := newSample(p.kind, ram.KeyBatch(room), workers*pointsPerWorker, m.longestSplitter(), p.seed)
	var cut []int
	for _, span := range slices.Concat(m.Slices...) {
		if !span.Whole {
			cut = append(cut, span.Input)
		}
	}
	buf := ram.Batch(p.Take("sample", max(p.kind.Longest(), keyGrowth*len(p.scratch))))
	for _, input := range slices.Compact(cut) {
		if err := p.visit(input, func(r codec.Reader) error { return p.sampleFile(r, s, buf) }); err != nil {
			return err
		}
	}
	if m.needsSampling() {
		if err := p.addSamples(s); err != nil {
			return err
		}
	}
	m.Split = s.split(workers, p.canSplit)
	return nil
}

func (p *planner) sampleFile(r codec.Reader, s *sample, buf ram.Batch) error {
	file, total := r.File(), p.m.inputBytes()
	_, size := file.Extent()
	spots := int(float64(spotsPerWorker*p.m.Request.Workers)*float64(size)/float64(total)) + 1
	held, _ := file.Estimate(size)
	if total <= smallInput || size <= int64(spots)*budget.Align {
		err := ram.Drain(r, buf, s)
		if isTooLong(err) {
			return nil // the tasks may have more memory
		}
		return err
	}
	rounds := (spots + spotsPerWorker - 1) / spotsPerWorker
	for range rounds {
		n, err := file.Sample(buf, spots/rounds, p.scratch, s.rng)
		if err != nil {
			return err
		}
		if n > 0 {
			s.add(buf[:n], float64(cmp.Or(held.Bytes, size))/float64(rounds*n))
		}
	}
	return nil
}

// addSamples adds what the tasks of stageSample have left.
func (p *planner) addSamples(s *sample) error {
	return p.m.eachResult(stageSample, func(task int, r *result) error {
		name := p.m.dir.taskFile(stageSample, task, dataSuffix)
		data, err := os.ReadFile(name)
		if err != nil {
			return err
		}
		if int64(len(data)) != r.Bytes || len(p.kind.Fit(data, len(data))) != len(data) {
			return fmt.Errorf("%s: damaged; empty the directory, and run the command again", name)
		}
		for len(data) > 0 {
			elem := p.kind.First(data)
			s.add(elem, r.Stride/float64(len(elem)))
			data = data[len(elem):]
		}
		return nil
	})
}

// canSplit keeps together the keys that differ but count as one, as 0 and -0 do.
func (p *planner) canSplit(elem ram.Batch) bool {
	canonical := p.Codec().Canonical()
	if canonical == nil || !p.reduces() {
		return true
	}
	key := elem.Keys()[0]
	return canonical(key) != canonical(key-1) && canonical(key) != canonical(key+1)
}

// holdSplitters returns the splitters in the arena, where keys are aligned. It
// also takes out of M what decoding them has left on the heap, if that is much.
func (t *task) holdSplitters() (splitters []ram.Batch) {
	size := 0
	for _, elem := range t.m.Split.Splitters {
		size += len(elem)
	}
	room := ram.Batch(t.Take("splitters", size+heapCopies*max(size-leastSplitterBytes, 0)))
	for _, elem := range t.m.Split.Splitters {
		n := copy(room, elem)
		splitters, room = append(splitters, room[:n:n]), room[n:]
	}
	return splitters
}

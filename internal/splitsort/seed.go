package splitsort

import (
	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/ram"
)

const (
	// spotsPerSubset is how many pages are sampled for each subset. If the keys
	// of a page are alike, a subset is off by about 1/√spotsPerSubset.
	spotsPerSubset = 6
	// sampleShare keeps the sample under this fraction of the input.
	sampleShare = 128
	// keysPerSubset is how many keys of a head are sampled for each subset.
	keysPerSubset = 1024
)

// seed chooses the splitters that the level starts with: none for the textbook,
// else from a sample of the whole input or, failing that, of its head. It also
// distributes the head.
func (l *level) seed(in engine.Input, head *engine.Head) error {
	if l.Textbook {
		l.partition = l.NewPartition(nil)
		return nil
	}
	l.Stats.Enter(engine.PhaseSample)
	if head == nil && in.Sample != nil {
		if ok, err := l.seedFromSample(in); ok || err != nil {
			return err
		}
	}
	if head == nil {
		mem := l.mem
		head = &engine.Head{Area: ram.TakeBatch(&mem, len(mem)/2), Pool: l.Store.NewPool(mem)}
		var err error
		if head.N, _, err = l.Load(in, head.Area, len(head.Area)/4); err != nil {
			return err
		}
	}
	return l.seedFromHead(head)
}

func (l *level) seedFromSample(in engine.Input) (ok bool, err error) {
	mem := l.mem
	scratch := mem.Take(max(len(mem)/4, l.Block))
	area := ram.Batch(mem)
	spots := int(min(int64(spotsPerSubset*l.fanOut), max(l.size.Bytes/budget.Align/sampleShare, 4)))
	n, err := in.Sample(engine.SampleRoom(l.Kind, area, spots), spots, scratch)
	if n == 0 || err != nil {
		return false, err
	}
	bounds, err := l.Quantiles(area, n, l.fanOut)
	l.partition = l.NewPartition(bounds)
	return true, err
}

func (l *level) seedFromHead(head *engine.Head) error {
	load, spare := head.Area[:head.N], head.Area[head.N:]
	var bounds []ram.Bound
	if len(load) > 0 {
		room := min(len(spare)/4, len(load))
		sample := spare[:0]
		stride := max(l.Kind.Count(load)/(keysPerSubset*l.fanOut), len(load)/max(room, 1)) + 1
		thin := engine.Thinner{Kind: l.Kind, Stride: stride, Keep: func(elem ram.Batch) error {
			if len(sample) == 0 || len(sample)+len(elem) <= room {
				sample = append(sample, elem...)
			}
			return nil
		}}
		err := thin.Write(load)
		if err == nil {
			bounds, err = l.Quantiles(spare, len(sample), l.fanOut)
		}
		if err != nil {
			return err
		}
	}
	l.partition = l.NewPartition(bounds)
	return l.distributeHead(head)
}

// distributeHead distributes a load that leaves no room for a buffer a subset,
// and little for scratch. What has been distributed is scratch for the rest, so
// the steps grow quickly.
func (l *level) distributeHead(head *engine.Head) error {
	l.Stats.Enter(engine.PhaseDistribute)
	l.partition.Open(head.Pool)
	splitter := l.Kind.NewSplitter(l.partition.Bounds)
	scratch := head.Area[head.N:]
	for done := 0; done < head.N; {
		if done > len(scratch) {
			scratch = head.Area[:done]
		}
		step := l.Kind.Fit(head.Area[done:head.N], ram.SplitLoad(len(scratch)))
		if err := splitter.Split(step, scratch, l.partition.AddAndFlush); err != nil {
			return err
		}
		done += len(step)
	}
	return l.partition.Close()
}

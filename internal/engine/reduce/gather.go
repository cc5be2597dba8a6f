package reduce

import (
	"errors"
	"fmt"
	"io"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// A gatherer reads an input into a set, through the cut-off and the filter, for
// as long as the results can stay in memory.
type gatherer struct {
	set
	env *engine.Env
	// filter, if not nil, has the end of the memory.
	filter *filter
	// filtersTried counts them: one at the start, and one more if loads shrink.
	filtersTried int
	// shrinks is set if the last load lost a good part when it was absorbed.
	shrinks bool
	// firstLoad is how much is read before anything is sorted, unless a limit asks sooner.
	firstLoad int

	seen    ram.Size
	dropped int64
}

func newGatherer(e *engine.Env, o Options) *gatherer {
	g := &gatherer{env: e}
	g.set = set{
		squeezer: squeezer{values: newValues(e.Kind, e.Store.Team, o), counting: o.Count},
		options:  o, mem: ram.Batch(e.Mem),
	}
	// It has to be well over M/2, to show that the values take more than that,
	// and should be no more than an engine can take over.
	rest := e.Shape
	rest.Memory -= SinkBytes(e.Kind, o)
	g.firstLoad = max(min(e.Asked.M/8*5, rest.MostLoaded()), e.Asked.M/16*9)
	return g
}

// gather reports whether it has read all of the input. Either way, the filter's
// counts are then in the set.
func (g *gatherer) gather(src ram.Source) (whole bool, err error) {
	for {
		err := g.read(src)
		switch {
		case err == io.EOF:
			return true, g.dropFilter()
		case errors.Is(err, io.ErrShortBuffer):
			err = g.makeRoom()
		case err == nil:
			err = g.review()
		}
		if errors.Is(err, errNoRoom) {
			return false, g.dropFilter()
		}
		if err != nil {
			return false, err
		}
	}
}

// ceiling returns where the load must end.
func (g *gatherer) ceiling() int {
	// What stays free can absorb any element, and a useful piece of short ones.
	longest := ram.Footprint(g.Kind, ram.Size{Bytes: int64(g.Longest()), Count: 1})
	reserve := max(int(longest)+ram.Grain, len(g.env.Mem)/8)
	ceiling := len(g.mem) - g.countBytes - g.countRoom(g.load) - reserve
	if !g.shrinks {
		return min(ceiling, g.firstLoad)
	}
	// A load that will shrink is best absorbed as one piece.
	results := int(g.results.Bytes)
	return min(ceiling, results+max((len(g.mem)-g.countBytes-results)*3/8, g.Longest()))
}

// read adds one step of the input to the load.
func (g *gatherer) read(src ram.Source) error {
	room := g.mem[g.used():max(g.ceiling(), g.used())]
	n, err := readSome(src, room, stepBytes(g.env))
	if err != nil {
		return err
	}
	b := room[:n]
	size := ram.SizeOf(g.Kind, b)
	g.seen = g.seen.Plus(size)
	kept := size
	if bound, ok := g.cutOff(); ok {
		b = g.dropPast(b, bound)
		kept = ram.SizeOf(g.Kind, b)
	}
	if g.filter != nil {
		kept = ram.SizeOf(g.Kind, g.filter.pass(b, int(kept.Count)))
	}
	g.load = g.load.Plus(kept)
	g.dropped += size.Count - kept.Count
	return nil
}

// review starts or ends the filter, and moves the cut-off, when that is due.
func (g *gatherer) review() error {
	// A load as large as the limit halves the share of later elements that pass.
	if g.options.Limited && g.load.Count >= g.options.Limit && g.load.Bytes >= int64(stepBytes(g.env)/2) {
		if err := g.absorbLoad(); err != nil {
			return err
		}
	}
	switch {
	case g.filter != nil:
		if g.filter.isUseless(g.filtersTried > 1) {
			return g.dropFilter()
		}
	case g.filtersTried == 0 && g.seen.Bytes >= filterFrom, g.filtersTried == 1 && g.shrinks:
		g.startFilter()
	}
	return nil
}

func (g *gatherer) absorbLoad() error {
	count := g.load.Count
	dropped, err := g.absorb()
	g.dropped += dropped
	g.shrinks = dropped > count/4
	return err
}

// makeRoom returns errNoRoom if the results are too many for the memory.
func (g *gatherer) makeRoom() error {
	promised := g.env.Asked.M / 2
	if g.filter != nil {
		stuck := g.load.Bytes == 0
		err := g.absorbLoad()
		if err == nil && (stuck || g.used() > len(g.mem)*2/3) { // the results need the filter's memory
			err = g.dropFilter()
		}
		return err
	}
	if g.load.Bytes == 0 {
		return errNoRoom
	}
	if !g.shrinks && g.used() > promised {
		exceeds, err := g.surelyExceeds(promised)
		if err != nil {
			return err
		}
		if exceeds {
			return errNoRoom
		}
	}
	if err := g.absorbLoad(); err != nil {
		return err
	}
	if g.used() > promised {
		return errNoRoom
	}
	return nil
}

// surelyExceeds reports, without sorting the load, whether the results will take
// more than so many bytes. It reports false if it cannot tell.
func (g *gatherer) surelyExceeds(bytes int) (bool, error) {
	count := g.results.Count + g.load.Count
	if g.options.Limited && count > g.options.Limit {
		return false, nil
	}
	if !g.options.distinct() {
		return true, nil
	}
	ties, err := g.estimateTies(g.mem[:g.used()], count, g.free(), g.env.Rand)
	// The factor covers the sample's error.
	return 3*ties < float64(g.used()-bytes), err
}

func (g *gatherer) startFilter() {
	g.filtersTried++
	size := budget.AlignDown(min(len(g.mem)/filterShare, mostFilter))
	if !g.options.distinct() || size < leastFilter || len(g.free()) < 2*size {
		return
	}
	mem := g.env.Mem
	g.resize(mem.Take(len(mem) - size))
	g.filter = newFilter(g.values, mem, g.counting)
}

// dropFilter gives the filter's memory to the set, and adds its counts to the set's.
func (g *gatherer) dropFilter() error {
	if g.filter == nil {
		return nil
	}
	var err error
	if g.counting {
		err = g.absorbCopies()
	}
	if errors.Is(err, errNoRoom) { // ceiling leaves enough
		return fmt.Errorf("no room for the counts; %w", errBug)
	}
	g.filter = nil
	g.resize(g.env.Mem)
	return err
}

// absorbCopies makes loads of the elements whose copies the filter has dropped,
// each with the weight of those. The set has their values already.
func (g *gatherer) absorbCopies() error {
	defer func() { g.weight = nil }()
	for elem := range g.filter.repeated() {
		if g.weight == nil {
			if err := g.absorbLoad(); err != nil {
				return err
			}
			g.weight = g.filter.copies
		}
		if int(g.load.Bytes) > len(g.free())/2 {
			if err := g.absorbWeighted(); err != nil {
				return err
			}
		}
		g.load = g.load.Plus(ram.Size{Bytes: int64(copy(g.mem[g.used():], elem)), Count: 1})
	}
	if g.weight == nil {
		return nil
	}
	return g.absorbWeighted()
}

// absorbWeighted absorbs elements that are not the input's, so none is counted as dropped.
func (g *gatherer) absorbWeighted() error {
	_, err := g.absorb()
	return err
}

// finish writes the results of an input that was read to its end. If it returns
// errNoRoom, it has written none.
func (g *gatherer) finish(out Writer) error {
	g.env.Stats.Enter(engine.PhaseSort)
	area, sinkMem := spare(g.env, SinkBytes(g.Kind, g.options))
	if g.results.Count == 0 && ram.Footprint(g.Kind, g.load) <= int64(len(area.Mem)) {
		return g.through(NewSink(g.Kind, g.team, g.options, sinkMem, out), func(sink ram.Sink) error {
			return g.Sort(ram.Batch(area.Mem), g.used(), sink)
		}, func() int64 { return g.load.Count })
	}
	if err := g.absorbLoad(); err != nil {
		return err
	}
	return g.write(out)
}

package reduce

import (
	"errors"
	"fmt"
	"io"

	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// A reducer is one call of Sort. It reads the input into the set of results,
// through the cut-off and the hash filter, for as long as those stay in memory.
type reducer struct {
	resultSet
	env *engine.Env
	// filter, if not nil, has the end of the memory.
	filter *hashFilter
	// filtersTried counts them: one at the start, and one more if loads shrink.
	filtersTried int
	// shrinks is set if the last load lost a good part when it was absorbed.
	shrinks bool
	// touched is how far the memory has been touched.
	touched int

	seen    ram.Size
	dropped int64
}

func newReducer(e *engine.Env, o Options) *reducer {
	r := &reducer{env: e}
	r.values, r.mem = newValues(e.Kind, e.Store.Team, o), ram.Batch(e.Mem)
	return r
}

// firstLoad returns how much is read before anything is sorted, unless a limit asks
// sooner. It has to be well over the promised results, to show that the values take
// more than that, and should be no more than an engine can take over.
func (r *reducer) firstLoad() int {
	rest := r.env.Shape
	rest.Memory -= SinkBytes(rest.Kind, r.options)
	return max(min(mostFirstLoad.Of(rest.Asked.M), rest.MostLoaded()), leastFirstLoad.Of(rest.Asked.M))
}

// collect reports whether it has read all of the input. Either way, the filter's
// counts are then in the set.
func (r *reducer) collect(src ram.Source) (whole bool, err error) {
	for {
		err := r.read(src)
		switch {
		case err == io.EOF:
			return true, r.dropFilter()
		case errors.Is(err, io.ErrShortBuffer) && r.env.Grow(r.env.Memory+1):
			r.resize(r.env.Mem)
			err = nil
		case errors.Is(err, io.ErrShortBuffer):
			r.env.Settle()
			err = r.makeRoom()
		case err == nil:
			err = r.review()
		}
		if errors.Is(err, errNoRoom) {
			return false, r.dropFilter()
		}
		if err != nil {
			return false, err
		}
	}
}

// ceiling returns where the load must end.
func (r *reducer) ceiling() int {
	// What stays free can absorb any element, and a useful piece of short ones.
	longest := ram.Footprint(r.Kind, int64(r.env.Kind.Longest()))
	reserve := max(int(longest)+ram.Grain, absorbing.Of(r.env.Memory))
	ceiling := len(r.mem) - r.countBytes - r.countRoom(r.load) - reserve
	if !r.shrinks {
		return min(ceiling, r.firstLoad())
	}
	// A load that will shrink is best absorbed as one piece.
	results := int(r.results.Bytes)
	return min(ceiling, results+max(onePiece.Of(len(r.mem)-r.countBytes-results), r.env.Kind.Longest()))
}

// read adds one step of the input to the load.
func (r *reducer) read(src ram.Source) error {
	room := r.mem[r.used():max(r.ceiling(), r.used())]
	r.touchAhead(room)
	n, err := readSome(src, room, stepBytes(r.env))
	if err != nil {
		return err
	}
	b := room[:n]
	size := ram.SizeOfWide(r.Kind, r.team, b)
	r.seen = r.seen.Plus(size)
	kept := size
	if bound, ok := r.limitBound(); ok {
		b = r.dropPast(b, bound)
		kept = ram.SizeOf(r.Kind, b)
	}
	if r.filter != nil {
		kept = ram.SizeOf(r.Kind, r.filter.pass(b, int(kept.Count)))
	}
	r.load = r.load.Plus(kept)
	r.dropped += size.Count - kept.Count
	return nil
}

// touchAhead keeps the room that is touched a step ahead of a load that has become large.
func (r *reducer) touchAhead(room ram.Batch) {
	ahead, done := r.env.TouchBytes(), max(r.touched-r.used(), 0)
	if r.used() >= ahead/2 && done < stepBytes(r.env) && done+ahead <= len(room) {
		r.env.Touch(room[done:][:ahead])
		r.touched = r.used() + done + ahead
	}
}

// review starts or ends the filter, and moves the cut-off, when that is due.
func (r *reducer) review() error {
	// A load as large as the limit halves the share of later elements that pass.
	if r.options.Limited && r.load.Count >= r.options.Limit && r.load.Bytes >= int64(stepBytes(r.env)/2) {
		if err := r.absorbLoad(); err != nil {
			return err
		}
	}
	switch {
	case r.filter != nil:
		if r.filter.isUseless(r.filtersTried > 1) {
			return r.dropFilter()
		}
	case r.filtersTried == 0 && r.seen.Bytes >= filterFrom, r.filtersTried == 1 && r.shrinks:
		r.startFilter()
	}
	return nil
}

func (r *reducer) absorbLoad() error {
	count := r.load.Count
	dropped, err := r.absorb()
	r.dropped += dropped
	r.shrinks = dropped > count/4
	return err
}

// makeRoom returns errNoRoom if the results are too many for the memory.
func (r *reducer) makeRoom() error {
	promised := Promised.Of(r.env.Asked.M)
	if r.filter != nil {
		stuck := r.load.Bytes == 0
		err := r.absorbLoad()
		if err == nil && (stuck || r.used() > crowded.Of(len(r.mem))) { // the results need the filter's memory
			err = r.dropFilter()
		}
		return err
	}
	if r.load.Bytes == 0 {
		return errNoRoom
	}
	if !r.shrinks && r.used() > promised {
		exceeds, err := r.surelyExceeds(promised)
		if err != nil {
			return err
		}
		if exceeds {
			return errNoRoom
		}
	}
	if err := r.absorbLoad(); err != nil {
		return err
	}
	if r.used() > promised {
		return errNoRoom
	}
	return nil
}

// surelyExceeds reports, without sorting the load, whether the results will take
// more than so many bytes. It reports false if it cannot tell.
func (r *reducer) surelyExceeds(bytes int) (bool, error) {
	count := r.results.Count + r.load.Count
	if r.options.Limited && count > r.options.Limit {
		return false, nil
	}
	if !r.options.distinct() {
		return true, nil
	}
	ties, err := r.estimateTies(r.mem[:r.used()], count, r.free(), r.env.Rand)
	// The factor covers the sample's error.
	return 3*ties < float64(r.used()-bytes), err
}

func (r *reducer) startFilter() {
	if r.filtersTried++; !r.options.distinct() {
		return
	}
	mem := r.options.Filter
	if size := FilterBytes(len(r.mem)); mem == nil && size > 0 && len(r.free()) >= 2*size {
		mem = r.env.Mem
		r.resize(mem.Take(len(mem) - size))
	}
	if len(mem) > 0 {
		r.env.Touch(mem)
		r.filter = newHashFilter(r.values, mem)
	}
}

// dropFilter gives the filter's memory to the set, and adds its counts to the set's.
func (r *reducer) dropFilter() error {
	if r.filter == nil {
		return nil
	}
	var err error
	if r.options.Count {
		err = r.absorbCopies()
	}
	if errors.Is(err, errNoRoom) { // ceiling leaves enough
		return fmt.Errorf("no room for the counts; %w", errBug)
	}
	r.filter = nil
	r.resize(r.env.Mem)
	return err
}

// absorbCopies makes loads of the elements whose copies the filter has dropped,
// each with the weight of those. The set has their values already. They are not
// the input's elements, so none is counted as dropped.
func (r *reducer) absorbCopies() error {
	defer func() { r.weight = nil }()
	for elem := range r.filter.repeated() {
		if r.weight == nil {
			if err := r.absorbLoad(); err != nil {
				return err
			}
			r.weight = r.filter.copies
		}
		if int(r.load.Bytes) > engine.Half.Of(len(r.free())) {
			if _, err := r.absorb(); err != nil {
				return err
			}
		}
		r.load = r.load.Plus(ram.Size{Bytes: int64(copy(r.mem[r.used():], elem)), Count: 1})
	}
	if r.weight == nil {
		return nil
	}
	_, err := r.absorb()
	return err
}

// finish writes the results of an input that was read to its end. If it returns
// errNoRoom, it has written none.
func (r *reducer) finish(out Writer) error {
	r.env.Stats.Enter(engine.PhaseSort)
	area, sinkMem := spare(r.env, SinkBytes(r.env.Kind, r.options))
	if r.results.Count == 0 && ram.Footprint(r.Kind, r.load.Bytes) <= int64(len(area.Mem)) {
		sink := NewSink(r.Kind, r.team, r.options, sinkMem, out)
		return r.end(sink, r.Sort(ram.Batch(area.Mem), r.used(), sink), r.load.Count)
	}
	if err := r.absorbLoad(); err != nil {
		return err
	}
	return r.write(out)
}

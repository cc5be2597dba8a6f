package cluster

import (
	"cmp"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/textio"
	"emsort/internal/job"
)

// leastPlanMemory is the planner's M, unless the tasks have more and this machine
// can spare it too. It touches little of that, but M limits the length of a line
// and the window of a decoder.
const leastPlanMemory = 32 << 20

// A planner looks at the inputs on the submitting machine.
type planner struct {
	*session
	scratch budget.Region
}

// here returns what the submitting process runs with.
func (s *Sorter) here() (job.Resources, job.System) {
	res := job.Resources{Algo: job.Auto, Block: 64 << 10, TempDirs: []string{job.DefaultTempDir()}, Direct: s.Resources.Direct, Workers: 1}
	res.Memory = max(min(s.Resources.Memory, budget.SystemLimits().Default()), leastPlanMemory)
	sys := s.System
	sys.Note = s.noteOnce
	return res, sys
}

// withPlanner has a planner for the time of work. With seeStart, it has seen the
// start of the inputs.
func (s *Sorter) withPlanner(m *manifest, seeStart bool, work func(*planner) error) error {
	res, sys := s.here()
	session, err := newSession(m, s.Data, res, sys)
	if err != nil {
		return err
	}
	defer session.Close()
	if seeStart {
		if err := session.seeStart(); err != nil {
			return err
		}
	}
	return work(&planner{session, session.Take("probes", spotsPerWorker*budget.Align)})
}

// visit opens an input for the time of look.
func (p *planner) visit(input int, look func(codec.Reader) error) error {
	in, err := p.Open(blockfile.Path{Name: p.m.Request.Inputs[input]})
	if err != nil {
		return err
	}
	r, err := in.Current()
	if err == nil {
		err = look(r)
	}
	return cmp.Or(err, in.Close())
}

// slice gives each partition task about the same number of the inputs' bytes.
func (p *planner) slice() error {
	m := p.m
	m.Slices = make([][]span, m.Request.Workers)
	each := m.inputBytes()/int64(len(m.Slices)) + 1
	var before int64 // the bytes of the earlier inputs
	for input, id := range m.Identities {
		if id.Size == 0 {
			continue
		}
		err := p.visit(input, func(r codec.Reader) error {
			if file := p.sliceable(r); file != nil {
				return p.cut(input, file, before, each)
			}
			task := (before + id.Size/2) / each
			m.Slices[task] = append(m.Slices[task], span{Input: input, Length: id.Size, Whole: true})
			return nil
		})
		if err != nil {
			return err
		}
		before += id.Size
	}
	return nil
}

// sliceable returns nil if r must be read whole: it is compressed or transcoded,
// or its layout is not that of the first input that can be cut, or it may be all footer.
func (p *planner) sliceable(r codec.Reader) codec.File {
	file, l := r.File(), r.Layout()
	if file == nil {
		return nil
	}
	if start, end := file.Extent(); end-start < p.leastTail() {
		return nil
	}
	own := layout{l.Format, l.KeyType, l.Endian}
	p.m.Layout = cmp.Or(p.m.Layout, own)
	if own != p.m.Layout {
		return nil
	}
	p.m.Reviewed = p.m.Reviewed || l.Quoted
	return file
}

// leastTail returns the bytes that the last span of an input needs, to have all its footer.
func (p *planner) leastTail() int64 {
	if p.data.Footer == 0 {
		return 0
	}
	return int64(textio.LongestFooter(p.m.Resources.Memory)) + 1
}

// cut shares out a file that comes after so many bytes, for tasks of each bytes.
func (p *planner) cut(input int, file codec.File, before, each int64) (err error) {
	from, end := file.Extent()
	for task := (before + from) / each; from < end; task++ {
		to := max((task+1)*each-before, from)
		if to < end {
			if to, err = file.Boundary(to, p.scratch); err != nil {
				return err
			}
		}
		if to > end-p.leastTail() {
			to = end
		}
		if to > from {
			p.m.Slices[task] = append(p.m.Slices[task], span{Input: input, Offset: from, Length: to - from})
		}
		from = to
	}
	return nil
}

package cluster

import (
	"hash/crc32"
	"io"

	"emsort/internal/blockfile"
	"emsort/internal/codec"
	"emsort/internal/storage/publish"
)

// Comments and footers go round the sort. Each partition task stores those of its
// slice, and the submitter puts them together with the titles and the header: that
// is the frame. The sort tasks then write only what lies within it.

// A frame has the sizes of the files topFile and bottomFile, which are the two ends
// of the output.
type frame struct {
	Top    int64 `json:"top"`
	Bottom int64 `json:"bottom"`
}

// An excerpt is comments or footers, in a partition task's data file.
type excerpt struct {
	Offset int64  `json:"offset"`
	Length int64  `json:"length"`
	Sum    uint32 `json:"sum"`
}

// An opening is how much the Aside held before an input was opened, and after. What
// lies between is the input's leading comments, which the submitter reads itself.
type opening struct{ topBefore, topAfter, bottom int64 }

// storeAside appends the comments of each span to the data file, and then all footers.
func (p *partitioner) storeAside() error {
	aside, own := p.Aside(), p.openings[max(len(p.openings)-len(p.m.Slices[p.index]), 0):]
	if aside == nil || len(own) == 0 {
		return nil
	}
	for i, o := range own {
		end := aside.Top.Len()
		if i+1 < len(own) {
			end = own[i+1].topBefore
		}
		comments, err := p.storeExcerpt(aside.Top, o.topAfter, end)
		if err != nil {
			return err
		}
		p.result.Comments = append(p.result.Comments, comments)
	}
	if aside.Bottom == nil {
		return nil
	}
	footers, err := p.storeExcerpt(aside.Bottom, own[0].bottom, aside.Bottom.Len())
	p.result.Footers = footers
	return err
}

func (p *partitioner) storeExcerpt(spool *codec.Spool, from, to int64) (excerpt, error) {
	sum := crc32.NewIEEE()
	err := spool.CopyUpTo(io.Discard, from)
	if err == nil {
		err = spool.CopyUpTo(io.MultiWriter(p.out, sum), to)
	}
	e := excerpt{p.result.Bytes, to - from, sum.Sum32()}
	p.result.Bytes += e.Length
	return e, err
}

// writeFrame completes the manifest, from the results of stagePartition. p must have seen
// no input. It opens each once and in order, as a local sort does, so the same leading
// comments are kept.
func (p *planner) writeFrame(results []*result) (err error) {
	var sizes frame
	if err = p.collectTop(results); err == nil {
		sizes.Top, err = p.writeText(topFile, func(w io.Writer) error { return p.Aside().WriteTop(w, p.Codec().Preamble(0)) })
	}
	if err == nil && p.data.Footer > 0 {
		sizes.Bottom, err = p.writeText(bottomFile, func(w io.Writer) error { return p.copyFooters(w, results) })
	}
	if err != nil {
		return err
	}
	p.m.Frame = &sizes
	return p.m.save()
}

// collectTop puts each input's leading comments in the Aside, and then its others.
func (p *planner) collectTop(results []*result) error {
	next := 0
	openUpTo := func(end int) (err error) {
		for ; next < end && err == nil; next++ {
			err = p.visit(next, func(codec.Reader) error { return nil })
		}
		return err
	}
	for task, spans := range p.m.Slices {
		comments := results[task].Comments
		if len(comments) != len(spans) {
			return p.m.dir.damaged()
		}
		for i, s := range spans {
			if err := openUpTo(s.Input + 1); err != nil {
				return err
			}
			if err := p.copyExcerpt(p.Aside().Top, task, comments[i]); err != nil {
				return err
			}
		}
	}
	return openUpTo(len(p.m.Identities))
}

func (p *planner) copyFooters(w io.Writer, results []*result) error {
	for task, r := range results {
		if err := p.copyExcerpt(w, task, r.Footers); err != nil {
			return err
		}
	}
	return nil
}

func (p *planner) copyExcerpt(w io.Writer, task int, e excerpt) error {
	if e.Length == 0 {
		return nil
	}
	name, sum := p.m.dir.taskFile(stagePartition, task, dataSuffix), crc32.NewIEEE()
	err := p.Disk().CopyRange(io.MultiWriter(w, sum), name, blockfile.Range{Offset: e.Offset, Length: e.Length}, p.scratch)
	if err == nil && sum.Sum32() != e.Sum {
		return p.m.dir.damaged()
	}
	return err
}

// writeText makes a work file of some text, compressed as the output is, and returns its size.
func (p *planner) writeText(name string, text func(io.Writer) error) (size int64, err error) {
	file, err := publish.Create(p.Disk(), p.m.dir.file(name), string(p.m.dir))
	if err != nil {
		return 0, err
	}
	defer file.Close()
	out := p.m.encodedTo(file, true)
	err = p.Write(out, func(codec.Writer) error { return text(out.Bytes()) })
	return file.Size(), err
}

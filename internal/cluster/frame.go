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

// A framer writes the frame. Its session opens each input once and in order, as a
// local sort does, so the same leading comments are kept.
type framer struct {
	*planner
	dir workDir
	// results are those of stagePartition.
	results []*result
}

// writeFrame completes the manifest, unless an earlier attempt has.
func (s *Sorter) writeFrame(results []*result) error {
	if !s.m.Framed || s.m.Frame != nil {
		return nil
	}
	res, sys := s.here()
	session, err := newSession(s.m, s.Data, res, sys)
	if err != nil {
		return err
	}
	defer session.Close()
	f, sizes := framer{newPlanner(session), s.dir, results}, new(frame)
	if err = f.collectTop(); err == nil {
		sizes.Top, err = f.write(topFile, func(w io.Writer) error { return f.Aside().WriteTop(w, f.Codec().Preamble(0)) })
	}
	if err == nil && f.data.Footer > 0 {
		sizes.Bottom, err = f.write(bottomFile, f.copyFooters)
	}
	if err != nil {
		return err
	}
	s.m.Frame = sizes
	return save(s.dir.file(manifestFile), s.m)
}

// collectTop puts each input's leading comments in the Aside, and then its others.
func (f framer) collectTop() error {
	next := 0
	openUpTo := func(end int) (err error) {
		for ; next < end && err == nil; next++ {
			err = f.visit(next, func(codec.Reader) error { return nil })
		}
		return err
	}
	for task, spans := range f.m.Slices {
		comments := f.results[task].Comments
		if len(comments) != len(spans) {
			return f.dir.damaged()
		}
		for i, s := range spans {
			if err := openUpTo(s.Input + 1); err != nil {
				return err
			}
			if err := f.copyExcerpt(f.Aside().Top, task, comments[i]); err != nil {
				return err
			}
		}
	}
	return openUpTo(len(f.m.Identities))
}

func (f framer) copyFooters(w io.Writer) error {
	for task, r := range f.results {
		if err := f.copyExcerpt(w, task, r.Footers); err != nil {
			return err
		}
	}
	return nil
}

func (f framer) copyExcerpt(w io.Writer, task int, e excerpt) error {
	if e.Length == 0 {
		return nil
	}
	name, sum := f.dir.taskFile(stagePartition, task, dataSuffix), crc32.NewIEEE()
	err := f.copyRange(io.MultiWriter(w, sum), name, blockfile.Range{Offset: e.Offset, Length: e.Length}, f.scratch)
	if err == nil && sum.Sum32() != e.Sum {
		return f.dir.damaged()
	}
	return err
}

// write makes a work file of some text, compressed as the output is, and returns its size.
func (f framer) write(name string, text func(io.Writer) error) (size int64, err error) {
	file, err := publish.Create(f.Disk(), f.dir.file(name), string(f.dir))
	if err != nil {
		return 0, err
	}
	defer file.Close()
	out := f.m.encodedTo(file, true)
	err = f.Write(out, func(codec.Writer) error { return text(out.Bytes()) })
	return file.Size(), err
}

package cluster

import (
	"cmp"
	"fmt"
	"io"
	"os"

	"emsort/internal/job"
	"emsort/internal/stats"
	"emsort/internal/storage/publish"
)

// mostTaskNotes limits the notes that are passed on: each task may have its own
// example of the same thing.
const mostTaskNotes = 3

// noteOnce drops a note that has been given already.
func (s *Sorter) noteOnce(note string) {
	if !s.noted[note] {
		s.noted[note] = true
		s.System.Note(note)
	}
}

// sum adds the tasks' statistics to report, passes on their notes, and returns
// the output's size.
func (s *Sorter) sum(report *stats.Report) (size int64, err error) {
	c, err := s.m.takeCensus()
	if err != nil {
		return 0, err
	}
	report.Keys = c.before[len(c.subsets)].Count
	stages := s.m.stages()
	if s.m.needsSampling() {
		stages = append([]Stage{stageSample}, stages...)
	}
	mostNotes := len(s.noted) + mostTaskNotes
	for _, stage := range stages {
		size = 0
		err = cmp.Or(err, s.m.eachResult(stage, func(task int, r *result) error {
			size, report.Keys = size+r.Bytes, report.Keys+r.Dropped
			if stage == stageSort {
				addShare(report, c, task, r)
			}
			report.Absorb(string(stage), r.Stats)
			for _, note := range r.Notes {
				if len(s.noted) < mostNotes {
					s.noteOnce(note)
				}
			}
			return nil
		}))
	}
	return size, err
}

// addShare enters the result of a sort task.
func addShare(report *stats.Report, c *census, task int, r *result) {
	if r.Share == nil { // as in version 1
		share := c.share(task, tiesCounted)
		r.Share = &share.tally
	}
	report.WorkerKeys = append(report.WorkerKeys, r.Share.Count)
	report.WorkerBytes = append(report.WorkerBytes, r.Share.Held)
	if task == 0 || r.Stats.Algo != string(job.Auto) { // a task with only ties runs no engine
		report.Setup = r.Stats.Setup
	}
}

// commit completes an output of which the tasks have written so many bytes.
func (s *Sorter) commit(written int64) error {
	size := written
	if s.m.Framed {
		size += s.m.Frame.Top + s.m.Frame.Bottom
	}
	return s.m.output().Commit(s.System.FS, s.System.Guard, size, func(yield func(publish.Piece, error) bool) {
		more := true
		if err := s.leftOut(written, func(p publish.Piece) { more = more && yield(p, nil) }); err != nil && more {
			yield(publish.Piece{}, err)
		}
	})
}

// leftOut gives put what the tasks have left out of the output: their edges, and the
// frame around the bytes that they have written.
func (s *Sorter) leftOut(written int64, put func(publish.Piece)) error {
	err := s.m.eachResult(s.m.lastStage(), func(_ int, r *result) error {
		for _, piece := range r.Edges {
			put(piece)
		}
		return nil
	})
	if f := s.m.Frame; f != nil && err == nil {
		return cmp.Or(putFile(s.m.dir.file(topFile), 0, f.Top, put), putFile(s.m.dir.file(bottomFile), f.Top+written, f.Bottom, put))
	}
	return err
}

// putFile gives put a file of some size, as the pieces from an offset on.
func putFile(name string, offset, size int64, put func(publish.Piece)) error {
	if size == 0 {
		return nil
	}
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	buf := make([]byte, 1<<20)
	for end := offset + size; offset < end; offset += int64(len(buf)) {
		data := buf[:min(int64(len(buf)), end-offset)]
		if _, err := io.ReadFull(file, data); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		put(publish.Piece{Offset: offset, Data: data})
	}
	return nil
}

package cluster

import (
	"cmp"
	"fmt"
	"io"
	"os"

	"emsort/internal/job"
	"emsort/internal/stats"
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
	return s.m.output().Commit(s.System.FS, s.System.Guard, size, func(out io.WriterAt) error { return s.fillIn(out, written) })
}

// fillIn writes what the tasks have left out of the output: their edges, and the
// frame around the bytes that they have written.
func (s *Sorter) fillIn(out io.WriterAt, written int64) error {
	err := s.m.eachResult(s.m.lastStage(), func(_ int, r *result) error {
		for _, piece := range r.Edges {
			if _, err := out.WriteAt(piece.Data, piece.Offset); err != nil {
				return err
			}
		}
		return nil
	})
	if f := s.m.Frame; f != nil && err == nil {
		top, bottom := io.NewOffsetWriter(out, 0), io.NewOffsetWriter(out, f.Top+written)
		return cmp.Or(copyFile(top, s.m.dir.file(topFile), f.Top), copyFile(bottom, s.m.dir.file(bottomFile), f.Bottom))
	}
	return err
}

// copyFile fails if the file has less than size bytes.
func copyFile(to io.Writer, name string, size int64) error {
	if size == 0 {
		return nil
	}
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	if _, err = io.CopyN(to, file, size); err == io.EOF {
		return fmt.Errorf("%s: %w", name, io.ErrUnexpectedEOF)
	}
	return err
}

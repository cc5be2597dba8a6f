package cluster

import (
	"cmp"
	"fmt"
	"os"
	"slices"
)

// A table is cut where rows seem to start. The first task starts in the right
// place, and each that ends outside quotes proves the next one's start. So what a
// task has failed on is believed only once those before it have succeeded.

// partitionAndReview runs stagePartition until all its cuts are proved, and then
// checks what no task could by itself.
func (s *Sorter) partitionAndReview() error {
	for note := s.System.Note; ; note = func(string) {} { // a later round resumes nothing
		if err := s.runTasks(note, stagePartition); err != nil {
			return err
		}
		var results []*result
		err := s.m.eachResult(stagePartition, func(_ int, r *result) error {
			r.Subsets, r.Segments = nil, nil // all tasks' would take much memory
			results = append(results, r)
			return nil
		})
		if err != nil {
			return err
		}
		if !s.m.moveWrongCuts(results) {
			return s.review(results)
		}
		if err := s.m.save(); err != nil {
			return err
		}
	}
}

// moveWrongCuts reports whether it has changed any slices. Dropping a cut is always
// safe, so it goes by tasks whose own start is not yet proved as well.
func (m *manifest) moveWrongCuts(results []*result) (moved bool) {
	for task := 0; task < len(results); task++ {
		if results[task].OpenEnd {
			last := m.double(task)
			task, moved = last, moved || last > task
		} else if results[task].Failure != "" && !moved {
			return false
		}
	}
	return moved
}

// double has a task's last span take over those that follow it in its input, until
// it is twice as long. So a quote that never closes takes few rounds to reach its
// error. It returns the last task that it has changed.
func (m *manifest) double(task int) (last int) {
	if len(m.Slices[task]) == 0 {
		return task
	}
	own := &m.Slices[task][len(m.Slices[task])-1]
	last, enough := task, 2*own.Length
	for next := task + 1; next < len(m.Slices) && own.Length < enough; next++ {
		if spans := m.Slices[next]; len(spans) > 0 && spans[0].Input == own.Input {
			own.Length, m.Slices[next], last = own.Length+spans[0].Length, spans[1:], next
		}
	}
	return last
}

// review returns the first failure in the order of the input, or else writes the frame.
func (s *Sorter) review(results []*result) (failure error) {
	var lessons []lesson
	for task, r := range results {
		lessons = append(lessons, r.Lessons...)
		if r.Failure != "" { // and so the next attempt repeats it
			failed := fmt.Errorf("%s task %d failed: %s; run the same command to resume", stagePartition, task, r.Failure)
			failure = cmp.Or(failure, failed, os.Remove(s.m.dir.taskFile(stagePartition, task, resultSuffix)))
		}
	}
	if failure != nil {
		return failure
	}
	err := s.withPlanner(s.m, true, func(p *planner) error { return p.journal.judge(lessons, s.noteOnce) })
	if err != nil || !s.m.Framed || s.m.Frame != nil { // an earlier attempt may have written it
		return err
	}
	return s.withPlanner(s.m, false, func(p *planner) error { return p.writeFrame(results) })
}

// isStale reports whether a result of stagePartition is of a slice that has changed since.
func (m *manifest) isStale(task int, r *result) bool {
	return m.Reviewed && !slices.Equal(r.Slice, m.Slices[task])
}

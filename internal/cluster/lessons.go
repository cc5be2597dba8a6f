package cluster

import (
	"errors"
	"slices"

	"emsort/internal/codec"
	"emsort/internal/key"
)

// Some values bear on others: a decimal comma, a currency, the first that has a JSON
// path. A local sort holds each value to all before it, but a task sees only its
// slice. So each task writes down the few values that taught it something, and the
// review goes through those of all tasks, in the order of the input.

// A lesson is a value that was novel to one codec.Learner.
type lesson struct {
	Learner   int    `json:"learner"`
	Value     []byte `json:"value"`
	Described string `json:"described"`
}

// A journal records the lessons of a session.
type journal struct {
	learners []codec.Learner
	lessons  []lesson
}

// watch implements codec.Env.Watch.
func (j *journal) watch(l codec.Learner) codec.Learner {
	j.learners = append(j.learners, l)
	return watched{l, j, len(j.learners) - 1}
}

type watched struct {
	codec.Learner
	journal *journal
	index   int
}

func (w watched) Learn(value []byte, described string) error {
	if w.Judge(value) == key.Novel {
		w.journal.lessons = append(w.journal.lessons, lesson{w.index, slices.Clone(value), described})
	}
	return w.Learner.Learn(value, described)
}

// Finish is left to the review.
func (watched) Finish(func(string)) error { return nil }

// judge does to the lessons of all tasks what a local sort does to all values.
func (j *journal) judge(lessons []lesson, note func(string)) error {
	for _, l := range lessons {
		if l.Learner < 0 || l.Learner >= len(j.learners) {
			return errors.New("a task's result is damaged; empty the work directory, and run the command again")
		}
		if err := j.learners[l.Learner].Learn(l.Value, l.Described); err != nil {
			return err
		}
	}
	for _, l := range j.learners {
		if err := l.Finish(note); err != nil {
			return err
		}
	}
	return nil
}

package codec

import (
	"emsort/internal/kernel/order"
	"emsort/internal/key"
)

// A Learner is a key, as far as its values bear on each other. Its methods are those
// of a key.Validator.
type Learner interface {
	Judge(value []byte) key.Verdict
	Learn(value []byte, described string) error
	Finish(note func(string)) error
}

// Watched returns the Learner through which a Reader is to call l.
func (e Env) Watched(l Learner) Learner {
	if e.Watch == nil {
		return l
	}
	return e.Watch(l)
}

// CheckOf is key.CheckOf, for a Check that learns through Watched.
func (e Env) CheckOf(k order.Key) (c key.Check, needed bool) {
	if c, needed = key.CheckOf(k); needed && e.Watch != nil {
		c.Validator = watchedValidator{c.Validator, e.Watch(c.Validator)}
	}
	return c, needed
}

type watchedValidator struct {
	key.Validator
	learner Learner
}

func (v watchedValidator) Learn(value []byte, described string) error {
	return v.learner.Learn(value, described)
}

func (v watchedValidator) Finish(note func(string)) error { return v.learner.Finish(note) }

package codec

import "emsort/internal/key"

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

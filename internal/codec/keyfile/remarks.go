package keyfile

import "fmt"

// A topic is something that is noted once in a run.
type topic int

const (
	aboutSkipped topic = iota
	aboutZeros
	aboutRounding
	aboutSOSD
	topics
)

// remarks is what the inputs of a run have had to tell the user.
type remarks struct {
	note    func(string)
	made    [topics]bool
	dropped int64 // by --skip-bad-lines
}

func (r *remarks) once(t topic, note string) {
	if !r.made[t] {
		r.made[t] = true
		r.note(note)
	}
}

func (r *remarks) sumUp() {
	if r.dropped == 1 {
		r.note("skipped 1 bad line")
	} else if r.dropped > 1 {
		r.note(fmt.Sprintf("skipped %d bad lines", r.dropped))
	}
}

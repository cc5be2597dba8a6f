package stream

import (
	"io"

	"emsort/internal/kernel/ram"
)

// Buffers are filled in place. *blockfile.Output is such, and has the contract.
type Buffers interface {
	Space() ([]byte, error)
	Advance(n int)
}

// NewWriter returns a writer that copies to out on all workers.
func NewWriter(out Buffers, team *ram.Team) io.Writer { return &writer{out, team} }

type writer struct {
	out  Buffers
	team *ram.Team
}

func (w *writer) Write(p []byte) (done int, err error) {
	for done < len(p) {
		space, err := w.out.Space()
		if err != nil {
			return done, err
		}
		n := w.team.Copy(space, p[done:])
		w.out.Advance(n)
		done += n
	}
	return done, nil
}

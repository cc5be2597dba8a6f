package job

import (
	"cmp"
	"io"
	"slices"

	"emsort/internal/job/input"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
)

// Scan shows visit the elements of the inputs, in batches, for as long as it asks
// for more. It is for what must be known before a job, and counts in no statistics.
func Scan(spec Spec, sys System, visit func(ram.Batch) (more bool)) error {
	sys.Stats = stats.New("")
	_, err := withRun(spec, sys, false, func(r *Run, inputs *input.Set) error {
		chain, err := r.chain(inputs)
		if err != nil {
			return err
		}
		defer func() { _ = chain.Close() }() // all is known by then
		for batch := ram.Batch(r.Env().Mem); ; {
			if n, err := chain.Read(batch); err == io.EOF {
				return nil
			} else if err != nil || !visit(batch[:n]) {
				return err
			}
		}
	})
	return err
}

// LookAhead has the codec read the inputs while more is true, and leaves them to be
// read again. It does nothing if one of them is a pipe. Its notes are given only if
// it fails, since the job will give them too.
func LookAhead(spec Spec, sys System, more func() bool) (err error) {
	list, err := input.Check(Paths(spec.Inputs, sys.Stdin))
	if err != nil || slices.ContainsFunc(list, func(in input.Input) bool { return in.Size < 0 && !in.Path.IsFile() }) {
		return err
	}
	if slices.Contains(spec.Inputs, Stdio) {
		start, _ := sys.Stdin.Seek(0, io.SeekCurrent) // it is a file
		defer func() {
			_, seekErr := sys.Stdin.Seek(start, io.SeekStart)
			err = cmp.Or(err, seekErr)
		}()
	}
	var notes []string
	quiet := sys
	quiet.Note = func(note string) { notes = append(notes, note) }
	if err = Scan(spec, quiet, func(ram.Batch) bool { return more() }); err != nil {
		for _, note := range notes {
			sys.Note(note)
		}
	}
	return err
}

package job

import (
	"cmp"

	"emsort/internal/blockfile"
	"emsort/internal/bufpq"
	"emsort/internal/codec"
	"emsort/internal/codec/commands"
	"emsort/internal/stats"
	"emsort/internal/storage/publish"
)

// Queue runs the commands of the one input on a priority queue, and prints the
// keys that it pops.
func Queue(spec Spec, sys System) (stats.Report, error) {
	spec.Data = Keys(codec.Options{Format: codec.Text, OutputFormat: codec.Text})
	return withRun(spec, sys, func(r *Run, inputs []input) error {
		r.ran = PQ
		sys.Stats.Enter("queue")
		path := inputs[0].path
		path.Eager = true
		in, err := r.disk.OpenInput(path, r.ring)
		if err != nil {
			return err
		}
		out := publish.Adopt(r.disk, sys.Stdout, "standard output")
		defer out.Close()
		out.Start(r.stage)
		filter := commands.Filter{In: &commandSource{run: r, in: in, out: out}, Name: in.Name(), Out: out, Queue: bufpq.NewKeyQueue(r.Env()), Stats: sys.Stats}
		// What was popped before a bad line is still printed.
		return cmp.Or(r.blameTemp(filter.Run()), out.Commit(), in.Close())
	})
}

// A commandSource is the input of a queue.
type commandSource struct {
	run  *Run
	in   *blockfile.Input
	out  *publish.Output
	rest []byte // of the input's current chunk
}

// Read flushes the output before it can wait for a writer.
func (s *commandSource) Read(p []byte) (n int, err error) {
	if len(s.rest) == 0 {
		if s.in.Size() == blockfile.UnknownSize {
			err = s.out.Flush()
		}
		if err == nil {
			s.rest, err = s.in.Next()
		}
		s.run.expectBytes(s.run.sys.Stats.InputBytes.Load())
	}
	n = copy(p, s.rest)
	s.rest = s.rest[n:]
	return n, err
}

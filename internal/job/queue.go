package job

import (
	"cmp"

	"emsort/internal/bufpq"
	"emsort/internal/codec"
	"emsort/internal/codec/commands"
	"emsort/internal/codec/compress"
	"emsort/internal/codec/stream"
	"emsort/internal/job/input"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
	"emsort/internal/storage/publish"
)

// Queue runs the commands of the one input on a priority queue, and prints the
// keys that it pops.
func Queue(spec Spec, sys System) (stats.Report, error) {
	spec.Data = Keys(codec.Options{Format: codec.Text, OutputFormat: codec.Text, Verbatim: true})
	spec.Free = nil // a queue lays out all its memory at the start
	return withRun(spec, sys, false, func(r *Run, inputs *input.Set) error {
		r.ran = PQ
		sys.Stats.Enter("queue")
		inputs.BeEager()
		if err := inputs.Open(1, input.Through(r.plan.Ring)); err != nil {
			return err
		}
		in, err := inputs.Take(0, nil, compress.Room{})
		if err != nil {
			return err
		}
		out := publish.Adopt(r.disk, sys.Stdout, "standard output")
		defer out.Close()
		out.Start(r.plan.Stage)
		queue := bufpq.NewKeyQueue(r.envFor(ram.NewKeys(r.team)))
		filter := commands.Filter{In: &commandSource{in: in, out: out}, Name: in.Name(), Out: out, Queue: queue, Stats: sys.Stats}
		// What was popped before a bad line is still printed.
		return cmp.Or(r.blameTemp(filter.Run()), out.Commit(), in.Close())
	})
}

// A commandSource is the input of a queue.
type commandSource struct {
	in   *stream.Stream
	out  *publish.Output
	rest []byte // of the input's current chunk
}

// Read flushes the output before it can wait for a writer.
func (s *commandSource) Read(p []byte) (n int, err error) {
	if len(s.rest) == 0 {
		if s.in.Size() == stream.UnknownSize {
			err = s.out.Flush()
		}
		if err == nil {
			s.rest, err = s.in.Peek()
			s.in.Skip(len(s.rest))
		}
	}
	n = copy(p, s.rest)
	s.rest = s.rest[n:]
	return n, err
}

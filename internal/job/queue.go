package job

import (
	"cmp"
	"io"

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
		filter := commands.Filter{In: flushing(in, out), Name: in.Name(), Out: out, Queue: queue, Stats: sys.Stats}
		// What was popped before a bad line is still printed.
		return cmp.Or(r.blameTemp(filter.Run()), out.Commit(), in.Close())
	})
}

// flushing returns the bytes of in, and flushes out whenever those may have to be waited for.
func flushing(in *stream.Stream, out *publish.Output) io.Reader {
	return in.Decoded("", func() ([]byte, error) {
		if in.Size() == stream.UnknownSize {
			if err := out.Flush(); err != nil {
				return nil, err
			}
		}
		chunk, err := in.Peek()
		in.Skip(len(chunk))
		return chunk, err
	}, nil)
}

package job

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"

	"emsort/internal/blockfile"
	"emsort/internal/bufpq"
	"emsort/internal/codec"
	"emsort/internal/codec/commands"
	"emsort/internal/stats"
	"emsort/internal/storage/publish"
)

// maxCommand is the longest line that Queue reads.
const maxCommand = 64 << 10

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
		q := &queueFilter{run: r, stats: sys.Stats, in: in, out: out, queue: bufpq.NewKeyQueue(r.Env())}
		// What was popped before a bad line is still printed.
		return cmp.Or(r.blameTemp(q.serve()), out.Commit(), in.Close())
	})
}

type queueFilter struct {
	run   *Run
	stats *stats.Run
	in    *blockfile.Input
	out   *publish.Output
	queue *bufpq.KeyQueue
	rest  []byte // of the input's current chunk
	text  []byte
}

// Read is the input, which flushes the output before it can wait.
func (q *queueFilter) Read(p []byte) (n int, err error) {
	if len(q.rest) == 0 {
		if err = q.out.Flush(); err == nil {
			q.rest, err = q.in.Next()
		}
		q.run.expectBytes(q.stats.InputBytes.Load())
	}
	n = copy(p, q.rest)
	q.rest = q.rest[n:]
	return n, err
}

func (q *queueFilter) serve() error {
	lines := bufio.NewReaderSize(q, maxCommand)
	for number := 1; ; number++ {
		line, readErr := lines.ReadSlice('\n')
		if errors.Is(readErr, bufio.ErrBufferFull) {
			return fmt.Errorf("%s:%d: %s is too long for a command", q.in.Name(), number, codec.Quote(line))
		} else if readErr != nil && readErr != io.EOF {
			return readErr
		}
		command, err := commands.Parse(line)
		if err != nil {
			return fmt.Errorf("%s:%d: %w", q.in.Name(), number, err)
		}
		if err := q.do(command); err != nil || readErr != nil {
			return err
		}
	}
}

func (q *queueFilter) do(c commands.Command) error {
	switch c.Verb {
	case commands.Push:
		q.stats.KeysIn.Add(1)
		q.stats.CountTransfers(1)
		return q.queue.Push(c.Arg)
	case commands.Delete:
		q.stats.CountTransfers(1)
		return q.queue.Delete(c.Arg)
	case commands.Pop:
		return q.pop(c.Arg)
	}
	return nil
}

// pop prints up to n keys, and then "empty" once if there were fewer.
func (q *queueFilter) pop(n uint64) error {
	for range n {
		key, ok, err := q.queue.Pop()
		if err != nil {
			return err
		}
		if !ok {
			_, err = io.WriteString(q.out, "empty\n")
			return err
		}
		q.stats.CountTransfers(1)
		q.text = append(strconv.AppendUint(q.text[:0], key, 10), '\n')
		if _, err := q.out.Write(q.text); err != nil {
			return err
		}
	}
	return nil
}

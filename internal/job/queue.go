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
	"emsort/internal/format"
	"emsort/internal/publish"
	"emsort/internal/ram"
	"emsort/internal/stats"
)

// maxCommand is the longest line that Queue reads.
const maxCommand = 64 << 10

// Queue runs the commands of the one input on a priority queue, and prints the
// keys that it pops.
func Queue(spec Spec, sys System) (stats.Report, error) {
	return run(spec, sys, func(s *Session, _ inputSizes) error {
		s.ran = PQ
		s.Stats.Enter("queue")
		path := s.path(spec.Inputs[0])
		path.Eager = true
		in, err := s.Disk.OpenInput(path, s.Ring)
		if err != nil {
			return err
		}
		out := publish.Adopt(s.Disk, s.Stdout, "standard output")
		defer out.Close()
		out.Start(s.Stage)
		q := &queueFilter{Session: s, in: in, out: out}
		q.queue = bufpq.NewKeyQueue(s.envFor(ram.NewRecords(s.team, s.layout.recordGrain(), nil)))
		// What was popped before a bad line is still printed.
		return cmp.Or(s.explain(q.run()), out.Commit(), in.Close())
	})
}

type queueFilter struct {
	*Session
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
		q.expectBytes(q.Stats.InputBytes.Load())
	}
	n = copy(p, q.rest)
	q.rest = q.rest[n:]
	return n, err
}

func (q *queueFilter) run() error {
	lines := bufio.NewReaderSize(q, maxCommand)
	for number := 1; ; number++ {
		line, readErr := lines.ReadSlice('\n')
		if errors.Is(readErr, bufio.ErrBufferFull) {
			return fmt.Errorf("%s:%d: %s is too long for a command", q.in.Name(), number, format.Quote(line))
		} else if readErr != nil && readErr != io.EOF {
			return readErr
		}
		command, err := format.ParseCommand(line)
		if err != nil {
			return fmt.Errorf("%s:%d: %w", q.in.Name(), number, err)
		}
		if err := q.do(command); err != nil || readErr != nil {
			return err
		}
	}
}

func (q *queueFilter) do(c format.Command) error {
	switch c.Verb {
	case format.Push:
		q.Stats.KeysIn.Add(1)
		q.Stats.CountTransfers(1)
		return q.queue.Push(c.Arg)
	case format.Delete:
		q.Stats.CountTransfers(1)
		return q.queue.Delete(c.Arg)
	case format.Pop:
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
		q.Stats.CountTransfers(1)
		q.text = append(strconv.AppendUint(q.text[:0], key, 10), '\n')
		if _, err := q.out.Write(q.text); err != nil {
			return err
		}
	}
	return nil
}

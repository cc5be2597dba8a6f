package commands

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"

	"emsort/internal/codec"
	"emsort/internal/codec/decimal"
	"emsort/internal/stats"
)

const (
	// maxLine is the longest line that a Filter reads.
	maxLine = 64 << 10
	// popsAtOnce is how many keys are printed together. Their text fits the first-level cache.
	popsAtOnce = 512
)

// A Queue is what commands act on.
type Queue interface {
	Push(key uint64) error
	Delete(key uint64) error
	// Pop removes the least key. ok is false if there is none.
	Pop() (key uint64, ok bool, err error)
}

// A Filter runs commands on a queue, and prints the keys that it pops. All that
// has been popped is written to Out before each Read of In.
type Filter struct {
	In io.Reader
	// Name is that of the input, for errors.
	Name  string
	Out   io.Writer
	Queue Queue
	Stats *stats.Run

	// popped waits to be printed, and these counts to be added to Stats.
	popped            []uint64
	pushes, deletions int
	text              []byte
}

// Run reads to the end of the input. What was popped before an error is printed.
func (f *Filter) Run() error {
	f.popped, f.text = make([]uint64, 0, popsAtOnce), make([]byte, popsAtOnce*decimal.LineRoom)
	return cmp.Or(f.serve(bufio.NewReaderSize(f.In, maxLine)), f.flush())
}

// serve takes the plain lines that have been read, and then one of any kind, which
// may have to be read first.
func (f *Filter) serve(lines *bufio.Reader) error {
	for number := 1; ; number++ {
		text, _ := lines.Peek(lines.Buffered())
		count, size, err := f.doPlain(text)
		if err := cmp.Or(err, f.flush()); err != nil {
			return err
		}
		_, _ = lines.Discard(size) // they are buffered
		number += count

		line, readErr := lines.ReadSlice('\n')
		if errors.Is(readErr, bufio.ErrBufferFull) {
			return fmt.Errorf("%s:%d: %s is too long for a command", f.Name, number, codec.Quote(line))
		} else if readErr != nil && readErr != io.EOF {
			return readErr
		}
		command, err := Parse(line)
		if err != nil {
			return fmt.Errorf("%s:%d: %w", f.Name, number, err)
		}
		if err := f.do(command); err != nil || readErr != nil {
			return err
		}
	}
}

// doPlain runs the plain lines that text starts with, and returns their number and bytes.
func (f *Filter) doPlain(text []byte) (count, size int, err error) {
	for ; err == nil && len(text)-size >= plainRoom; count++ {
		command, n := parsePlain((*[plainRoom]byte)(text[size:]))
		if n == 0 {
			break
		}
		size += n
		err = f.do(command)
	}
	return count, size, err
}

func (f *Filter) do(c Command) error {
	switch c.Verb {
	case Push:
		f.pushes++
		return f.Queue.Push(c.Arg)
	case Delete:
		f.deletions++
		return f.Queue.Delete(c.Arg)
	case Pop:
		// It prints up to Arg keys, and then "empty" once if there were fewer.
		for range c.Arg {
			key, ok, err := f.Queue.Pop()
			if err != nil {
				return err
			}
			if !ok {
				return f.printEmpty()
			}
			if f.popped = append(f.popped, key); len(f.popped) == popsAtOnce {
				if err := f.flush(); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (f *Filter) printEmpty() error {
	err := f.flush()
	if err == nil {
		_, err = io.WriteString(f.Out, "empty\n")
	}
	return err
}

func (f *Filter) flush() (err error) {
	f.Stats.KeysIn.Add(int64(f.pushes))
	f.Stats.CountTransfers(f.pushes + f.deletions + len(f.popped))
	if len(f.popped) > 0 {
		_, err = f.Out.Write(decimal.Integers{Mask: math.MaxUint64}.Print(f.text, f.popped, '\n'))
	}
	f.popped, f.pushes, f.deletions = f.popped[:0], 0, 0
	return err
}

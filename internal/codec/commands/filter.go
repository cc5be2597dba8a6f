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
	// keysAtOnce is how many keys are pushed or printed together. Their text fits the first-level cache.
	keysAtOnce = 512
)

// A Queue is what commands act on.
type Queue interface {
	PushAll(keys []uint64) error
	Delete(key uint64) error
	// PopInto removes the least keys, as many as fill dst or as there are.
	PopInto(dst []uint64) (n int, err error)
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

	// pushed waits for the queue, popped to be printed, and the counts to be added to Stats.
	pushed, popped    []uint64
	pushes, deletions int
	text              []byte
}

// Run reads to the end of the input. What was popped before an error is printed.
func (f *Filter) Run() error {
	f.pushed, f.popped = make([]uint64, 0, keysAtOnce), make([]uint64, 0, keysAtOnce)
	f.text = make([]byte, keysAtOnce*decimal.LineRoom)
	return cmp.Or(f.serve(bufio.NewReaderSize(f.In, maxLine)), f.print())
}

// serve takes the plain lines that have been read, and then one of any kind, which
// may have to be read first.
func (f *Filter) serve(lines *bufio.Reader) error {
	for number := 1; ; number++ {
		text, _ := lines.Peek(lines.Buffered())
		count, size, err := f.doPlain(text)
		if err == nil {
			err = f.push()
		}
		if err := cmp.Or(err, f.print()); err != nil {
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
		if err := f.do(command); err != nil {
			return err
		}
		if readErr != nil {
			return f.push()
		}
	}
}

// doPlain runs the lines that text starts with, as far as they are as programs write
// them, and returns their number and bytes. It is a faster twin of Parse and do.
func (f *Filter) doPlain(text []byte) (count, size int, err error) {
	for err == nil && len(text)-size >= plainRoom {
		if pops := barePops(text[size:]); pops > 0 {
			count, size = count+pops, size+pops*len(barePop)
			var missing uint64
			if missing, err = f.pop(uint64(pops)); err == nil {
				err = f.printEmpty(missing)
			}
			continue
		}
		command, n := parsePlain((*[plainRoom]byte)(text[size:]))
		if n == 0 {
			break
		}
		count, size = count+1, size+n
		if command.Verb == Push && len(f.pushed) < keysAtOnce {
			f.pushed = append(f.pushed, command.Arg)
		} else {
			err = f.do(command)
		}
	}
	return count, size, err
}

func (f *Filter) do(c Command) error {
	if err := f.push(); err != nil {
		return err
	}
	switch c.Verb {
	case Push:
		f.pushed = append(f.pushed, c.Arg)
	case Delete:
		f.deletions++
		return f.Queue.Delete(c.Arg)
	case Pop:
		missing, err := f.pop(c.Arg)
		if err != nil {
			return err
		}
		return f.printEmpty(min(missing, 1))
	}
	return nil
}

// push gives the queue the keys that wait for it.
func (f *Filter) push() error {
	keys := f.pushed
	f.pushed, f.pushes = keys[:0], f.pushes+len(keys)
	return f.Queue.PushAll(keys)
}

// pop takes n keys for printing, and returns how many of those the queue lacked.
func (f *Filter) pop(n uint64) (missing uint64, err error) {
	for err = f.push(); err == nil && n > 0; {
		space := f.popped[len(f.popped):keysAtOnce]
		space = space[:min(n, uint64(len(space)))]
		var got int
		got, err = f.Queue.PopInto(space)
		f.popped, n = f.popped[:len(f.popped)+got], n-uint64(got)
		if got < len(space) {
			break
		}
		if len(f.popped) == keysAtOnce {
			err = f.print()
		}
	}
	return n, err
}

func (f *Filter) printEmpty(times uint64) (err error) {
	for ; err == nil && times > 0; times-- {
		if err = f.print(); err == nil {
			_, err = io.WriteString(f.Out, "empty\n")
		}
	}
	return err
}

// print writes the keys that have been popped, and brings the statistics up to date.
func (f *Filter) print() (err error) {
	f.Stats.KeysIn.Add(int64(f.pushes))
	f.Stats.CountTransfers(f.pushes + f.deletions + len(f.popped))
	if len(f.popped) > 0 {
		_, err = f.Out.Write(decimal.Integers{Mask: math.MaxUint64}.Print(f.text, f.popped, '\n'))
	}
	f.popped, f.pushes, f.deletions = f.popped[:0], 0, 0
	return err
}

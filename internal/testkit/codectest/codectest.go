// Package codectest lets a format be tested alone: its inputs are in memory, and
// come in chunks of any size.
package codectest

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"sync"
	"testing"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/stream"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
)

// An Input is a stream.Input in memory.
type Input struct {
	// Named is its name, by default "in".
	Named string
	Data  string
	// Chunk is the size of each chunk, by default 64 KiB.
	Chunk int
	// Pipe hides its size. Part makes it a part of a file.
	Pipe, Part bool
}

// Open starts reading a copy of the input.
func (in Input) Open() *stream.Stream {
	if in.Named == "" {
		in.Named = "in"
	}
	if in.Chunk == 0 {
		in.Chunk = 64 << 10
	}
	return stream.New(&opened{Input: in, buf: make([]byte, min(in.Chunk, len(in.Data)))})
}

type opened struct {
	Input
	at  int
	buf []byte
}

func (o *opened) Name() string   { return o.Named }
func (o *opened) IsPart() bool   { return o.Part }
func (o *opened) EndsFile() bool { return !o.Part }
func (o *opened) Start() int64   { return 0 }
func (o *opened) Close() error   { return nil }

func (o *opened) Size() int64 {
	if o.Pipe {
		return stream.UnknownSize
	}
	return int64(len(o.Data))
}

// Next spoils the chunk before, as the ring of a real input does.
func (o *opened) Next() ([]byte, error) {
	clear(o.buf)
	n := copy(o.buf, o.Data[o.at:])
	if n == 0 {
		return nil, io.EOF
	}
	o.at += n
	return o.buf[:n], nil
}

func (o *opened) ProbeSpans(offsets []int64, span int, mem budget.Region) (spans [][]byte, err error) {
	for i := range offsets {
		offsets[i] = budget.AlignDown(offsets[i])
		room := mem.Take(span)
		spans = append(spans, room[:copy(room, o.Data[offsets[i]:])])
	}
	return spans, nil
}

// Memory returns size bytes that can hold keys.
func Memory(size int) budget.Region { return budget.Bytes(make([]uint64, budget.AlignUp(size)/8)) }

// A Run is an Env, and the notes that it was given.
type Run struct {
	codec.Env
	notes []string
}

// NewRun returns one with three workers and a memory of M.
func NewRun(t testing.TB, memory int64) *Run {
	team := ram.NewTeam(3)
	t.Cleanup(team.Close)
	r := NewSerialRun(memory)
	r.Team = team
	return r
}

// NewSerialRun is NewRun with one worker.
func NewSerialRun(memory int64) *Run {
	r := &Run{Env: codec.Env{Stats: new(stats.Run), Memory: memory, Take: func(c budget.Claim) budget.Region { return Memory(max(c.Least, c.Wish)) }}}
	r.Aside = sync.OnceValue(func() *codec.Aside { return &codec.Aside{Top: newSpool(), Bottom: newSpool()} })
	r.Note = func(note string) { r.notes = append(r.notes, note) }
	return r
}

// newSpool returns one that spills soon.
func newSpool() *codec.Spool { return codec.NewSpool(make([]byte, 16), new(spill)) }

type spill struct{ bytes.Buffer }

func (s *spill) Reread() (io.Reader, error) { return s, nil }

// Notes returns the notes so far, one a line.
func (r *Run) Notes() string { return strings.Join(r.notes, "\n") }

// Chain opens the first of the inputs.
func Chain(c codec.Codec, inputs ...Input) (*codec.Chain, error) {
	return codec.NewChain(c, len(inputs), func(i int) (*stream.Stream, error) { return inputs[i].Open(), nil }, Memory(2*budget.Align))
}

// ReadAll returns what a source yields before its end or an error. It offers room
// bytes at a time, and more only when it is asked to.
func ReadAll(src ram.Source, room int) (all ram.Batch, err error) {
	buf := ram.Batch(Memory(room))[:room]
	for {
		n, err := src.Read(buf)
		switch {
		case err == nil:
			all = append(all, buf[:n]...)
		case errors.Is(err, io.ErrShortBuffer):
			buf = ram.Batch(Memory(2 * len(buf)))
		case err == io.EOF:
			return all, nil
		default:
			return all, err
		}
	}
}

// Sorted returns elements in order.
func Sorted(kind ram.Kind, b ram.Batch) (sorted ram.Batch) {
	area := ram.Batch(Memory(int(ram.Footprint(kind, int64(len(b)))) + ram.Grain))
	_ = kind.Sort(area, copy(area, b), ram.SinkFunc(func(b ram.Batch) error { // which cannot fail
		sorted = append(sorted, b...)
		return nil
	}))
	return sorted
}

// Write returns the file that a codec makes of elements.
func Write(c codec.Codec, b ram.Batch) (string, error) {
	var out bytes.Buffer
	patch := func(header []byte) error {
		copy(out.Bytes(), header)
		return nil
	}
	w := codec.Frame(c, codec.Output{Writer: &out, Patch: patch}, Memory(4*budget.Align))
	if err := w.Write(b); err != nil {
		return "", err
	}
	err := w.Close()
	return out.String(), err
}

// Sort reads the inputs, sorts them in memory, and returns the output.
func Sort(c codec.Codec, inputs ...Input) (string, error) {
	chain, err := Chain(c, inputs...)
	if err != nil {
		return "", err
	}
	all, err := ReadAll(chain, 256<<10)
	if err != nil {
		return "", err
	}
	out, err := Write(c, Sorted(c.Kind(), all))
	c.Finish()
	return out, err
}

// Expect fails unless got holds want, or both are empty.
func Expect(t testing.TB, what, got, want string) {
	t.Helper()
	if !strings.Contains(got, want) || want == "" && got != "" {
		t.Errorf("%.200s: got %q, want %q", what, got, want)
	}
}

// Text returns that of an error, or "".
func Text(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}

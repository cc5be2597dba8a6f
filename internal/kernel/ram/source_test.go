package ram_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"testing"
	"testing/iotest"

	"emsort/internal/kernel/ram"
	"emsort/internal/testkit/sorttest"
)

func TestWholeYieldsWholeElementsInAnyRoom(t *testing.T) {
	const longest = 3 * ram.Grain
	rng := rand.New(rand.NewPCG(1, 1))
	lines := [][]byte{make([]byte, longest-1)}
	for range 500 {
		lines = append(lines, bytes.Repeat([]byte{byte('a' + rng.IntN(26))}, rng.IntN(longest>>rng.IntN(10))))
	}
	c := sorttest.LinesCase(nil, false, lines, longest)
	for _, wrap := range []func(io.Reader) io.Reader{iotest.HalfReader, iotest.DataErrReader} {
		src, buf := ram.Whole(c.Kind, wrap(bytes.NewReader(c.Input)), make([]byte, longest)), make(ram.Batch, 2*longest)
		for rest := c.Input; len(rest) > 0; {
			room := ram.Grain + rng.IntN(len(buf)-ram.Grain)
			n, err := src.Read(buf[:room])
			if errors.Is(err, io.ErrShortBuffer) && len(c.Kind.First(rest)) > room {
				continue
			}
			sorttest.Must(t, err)
			sorttest.Equal(t, buf[:n], c.Kind.Fit(rest, n))
			rest = rest[n:]
		}
		if n, err := src.Read(buf); n != 0 || err != io.EOF {
			t.Errorf("at the end, Read gives %d, %v", n, err)
		}
	}
	cut := ram.Whole(c.Kind, bytes.NewReader([]byte("whole\ncut")), make([]byte, longest))
	if err := ram.Drain(cut, make(ram.Batch, longest), new(sorttest.Collector)); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("a stream that ends within an element gives %v", err)
	}
}

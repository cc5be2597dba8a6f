package job

import (
	"io"
	"slices"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/format"
	"emsort/internal/ram"
)

// Open starts reading an input through the session's Ring and Stage.
func (s *Session) Open(path blockfile.Path) (*format.Reader, error) {
	in, err := s.Disk.OpenInput(path, s.Ring)
	if err != nil {
		return nil, err
	}
	return s.Codec.NewReader(in, s.Stage)
}

// A chain is a ram.Source of the inputs, one after the other.
type chain struct {
	*Session
	current *format.Reader // nil between inputs
	names   []string       // those after it
}

// openChain opens the first input, and sets aside memory for decompression.
func (s *Session) openChain(names []string) (*chain, error) {
	c := &chain{Session: s, names: names}
	if err := c.next(); err != nil {
		return nil, err
	}
	s.Heap = max(s.Heap, c.current.Heap, heapByName(c.names))
	return c, nil
}

// heapByName returns the most memory that decompressing one of the inputs takes,
// going by their names.
func heapByName(names []string) int {
	if slices.ContainsFunc(names, func(name string) bool { return format.CompressionOf(name) == format.Zstd }) {
		return format.Zstd.ReadHeap()
	}
	return format.Gzip.ReadHeap()
}

func (c *chain) next() (err error) {
	c.current, err = c.Open(c.path(c.names[0]))
	c.names = c.names[1:]
	return err
}

func (c *chain) Read(dst ram.Batch) (int, error) {
	for c.current != nil || len(c.names) > 0 {
		if c.current == nil {
			if err := c.next(); err != nil {
				return 0, err
			}
		}
		n, err := c.current.Read(dst)
		if c.expectBytes(c.Stats.InputBytes.Load()); err != io.EOF {
			return n, err
		}
		if err := c.close(); err != nil {
			return 0, err
		}
	}
	return 0, io.EOF
}

func (c *chain) close() error {
	r := c.current
	if c.current = nil; r == nil {
		return nil
	}
	return r.Close()
}

// input describes the chain to an engine. It must not have been read yet.
func (c *chain) input(sizes inputSizes) engine.Input {
	in := engine.Input{Source: c}
	if first := c.current; first.IsFile() {
		in.Size, in.Exact = first.Estimate(sizes.total)
		if in.Exact = in.Exact && len(c.names) == 0; len(c.names) == 0 {
			in.Sample = c.sample
		}
	}
	return in
}

// sample samples the current input, which must be a file.
func (c *chain) sample(dst ram.Batch, spots int, scratch budget.Region) (int, error) {
	return c.current.Sample(dst, min(spots, len(dst)/c.kind().Longest()), scratch, c.rand)
}

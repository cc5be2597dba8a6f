// Package input opens the inputs of a job, all in one way, and learns what each
// is before anything is built on it.
//
// Check makes sure that they can be read. A Set then knows what decoding them will
// need: that of a file from a look at its start, and that of a pipe once it is
// open. They are read one after the other through a Chain, or side by side through
// Slots. The caller lends all memory.
package input

import (
	"cmp"
	"sync/atomic"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/compress"
	"emsort/internal/codec/stream"
)

// An Input is one that can be read.
type Input struct {
	Path blockfile.Path
	Size int64 // or blockfile.UnknownSize

	// content is what its start has shown, if it was seen, and err what is wrong with that.
	content compress.Content
	seen    bool
	err     error
	// stream is set from when it is open until it is taken.
	stream *stream.Stream
}

// A List is the inputs of a job, in order.
type List []Input

// Check makes sure that every path can be read. The standard input is left out when
// it comes again, since it will be at its end; but on a terminal more can be typed.
func Check(paths []blockfile.Path) (list List, err error) {
	stdinSeen := false
	for _, path := range paths {
		isStdin := path.File != nil
		if isStdin && stdinSeen && !blockfile.IsTerminal(path.File) {
			continue
		}
		stdinSeen = stdinSeen || isStdin
		size, err := path.Check()
		if err != nil {
			return nil, err
		}
		list = append(list, Input{Path: path, Size: size})
	}
	return list, nil
}

// Size returns the bytes of the inputs, or blockfile.UnknownSize.
func (l List) Size() (total int64) {
	for _, in := range l {
		if in.Size < 0 {
			return blockfile.UnknownSize
		}
		total += in.Size
	}
	return total
}

// A Config says how inputs are opened.
type Config struct {
	Disk *blockfile.Disk
	// Codecs is nil if nothing is to be decompressed.
	Codecs compress.Codecs
	// Options and IsText say what the inputs are taken to hold.
	Options codec.Options
	IsText  bool
	Note    func(string)
	// Expect is told how many bytes have arrived in all, before anything else sees them.
	Expect func(bytes int64) error
}

// A Set is inputs that are opened in order. It must be closed.
type Set struct {
	List
	config  Config
	opened  int
	arrived atomic.Int64
}

// NewSet looks at the start of each input that is a file.
func NewSet(list List, c Config) (*Set, error) {
	s := &Set{List: list, config: c}
	var buf []byte
	for i := range list {
		switch in := &list[i]; {
		case !s.mayBeCompressed(in):
			in.seen = true
		case in.Size < 0:
			in.seen = in.Path.IsFile() // and so is empty
		default:
			if buf == nil {
				buf = make([]byte, compress.HeadBytes)
			}
			head, err := c.Disk.Peek(in.Path, buf)
			if err != nil {
				return nil, err
			}
			s.learn(in, head)
		}
	}
	return s, nil
}

// BeEager is for a job that answers while it reads. Pipes then yield what they have,
// once there is enough to tell their format by. It must come before Open.
func (s *Set) BeEager() {
	for i := range s.List {
		path := &s.List[i].Path
		// A terminal may come again, and its first part must have ended by then.
		path.Eager = len(s.List) == 1 || path.File == nil || !blockfile.IsTerminal(path.File)
		if !s.config.Options.Verbatim {
			path.Head = max(compress.HeadBytes, stream.HeadBytes)
		}
	}
}

// Open opens the inputs before end that have not been, each through its ring. It
// opens all before it reads any: one process may be writing to several FIFOs, and
// be waiting to open the last.
func (s *Set) Open(end int, ring func(i int) budget.Region) error {
	start := s.opened
	for ; s.opened < end; s.opened++ {
		in := &s.List[s.opened]
		if in.Size < 0 { // so that even its first bytes find the memory ready
			if err := s.config.Expect(in.Path.Arrived()); err != nil {
				return err
			}
		}
		file, err := s.config.Disk.OpenInput(in.Path, ring(s.opened))
		if err != nil {
			return err
		}
		in.stream = stream.New(watched{file, s})
	}
	for i := start; i < end; i++ {
		if in := &s.List[i]; s.mayBeCompressed(in) {
			head, err := in.stream.Head()
			s.learn(in, head)
			in.err = cmp.Or(err, in.err)
		}
	}
	return nil
}

// Take hands over an input that is open. If it is compressed, it is decoded in room
// and through buf.
func (s *Set) Take(i int, buf []byte, room compress.Room) (*stream.Stream, error) {
	in := &s.List[i]
	raw := in.stream
	in.stream = nil
	if in.err != nil {
		return nil, cmp.Or(in.err, raw.Close())
	}
	if in.content.Note != "" {
		s.config.Note(raw.Name() + ": " + in.content.Note)
	}
	if in.content.Format == compress.None {
		return raw, nil
	}
	decoder := s.config.Codecs.NewReader(raw, raw.Name(), in.content, room)
	next := func() ([]byte, error) {
		n, err := decoder.Read(buf)
		return s.watch(buf[:n], err)
	}
	return raw.Decoded(string(in.content.Format), next, decoder.Close), nil
}

// Close closes the inputs that a failure has left open and not taken.
func (s *Set) Close() {
	for _, in := range s.List[:s.opened] {
		if in.stream != nil {
			_ = in.stream.Close()
		}
	}
}

func (s *Set) watch(chunk []byte, err error) ([]byte, error) {
	if err := s.config.Expect(s.arrived.Add(int64(len(chunk)))); err != nil {
		return nil, err
	}
	return chunk, err
}

// A watched input tells its Set of each chunk.
type watched struct {
	*blockfile.Input
	set *Set
}

func (w watched) Next() ([]byte, error) { return w.set.watch(w.Input.Next()) }

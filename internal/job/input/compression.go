package input

import (
	"fmt"

	"emsort/internal/codec"
	"emsort/internal/codec/compress"
)

// mayBeCompressed is false for a part of a file, which lacks its start.
func (s *Set) mayBeCompressed(in *Input) bool { return s.config.Codecs != nil && in.Path.Ranges == nil }

// learn tells the compression of an input from its head. What is wrong with it is
// said when it is taken.
func (s *Set) learn(in *Input, head []byte) {
	o, name := s.config.Options, in.Path.Name
	f := o.Format
	if f == codec.Auto {
		f = codec.ByExtension(name)
	}
	expect := compress.Anything
	switch {
	case o.RecordSize > 0 || f != codec.Auto && !f.IsText():
		expect = compress.Binary
	case s.config.IsText || o.Format.IsText():
		expect = compress.Text
	}
	in.seen = true
	if in.content, in.err = s.config.Codecs.Recognize(head, name, expect); in.err != nil {
		in.err = fmt.Errorf("%s: %w", name, in.err)
	}
}

// Decoders returns how many of the inputs are compressed or have not been seen yet,
// and the most room that one is known to need.
func (s *Set) Decoders() (count, need int) {
	for _, in := range s.List {
		if in.content.Format != compress.None || !in.seen {
			count, need = count+1, max(need, in.content.Need)
		}
	}
	return count, need
}

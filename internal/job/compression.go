package job

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"

	"emsort/internal/codec"
	"emsort/internal/codec/compress"
	"emsort/internal/codec/stream"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// codecs returns what decompresses the inputs, or nil if nothing may.
func (r *Run) codecs() compress.Codecs {
	if r.data.Verbatim {
		return nil
	}
	return r.sys.Codecs
}

// recognize tells the compression of the input that starts with head.
func (r *Run) recognize(head []byte, name string) (compress.Content, error) {
	f := r.data.Format
	if f == codec.Auto {
		f = codec.ByExtension(name)
	}
	expect := compress.Anything
	switch {
	case r.data.RecordSize > 0 || f != codec.Auto && !f.IsText():
		expect = compress.Binary
	case r.data.IsText || r.data.Format.IsText():
		expect = compress.Text
	}
	content, err := r.codecs().Recognize(head, name, expect)
	if err != nil {
		return content, fmt.Errorf("%s: %w", name, err)
	}
	return content, nil
}

// foresee returns the room that decoding an input will need, from a look at its
// start: 0 if it is not compressed. known is false for a pipe. What is wrong
// with an input is left to be said when it is read.
func (r *Run) foresee(in input) (need int, known bool) {
	if r.codecs() == nil || in.path.Ranges != nil {
		return 0, true
	}
	if in.size < 0 {
		info, err := os.Stat(in.path.Name)
		return 0, err == nil && in.path.File == nil && info.Mode().IsRegular() // an empty file has no size either
	}
	file, offset := in.path.File, int64(0)
	if file != nil {
		offset, _ = file.Seek(0, io.SeekCurrent)
	} else {
		opened, err := os.Open(in.path.Name)
		if err != nil {
			return 0, true
		}
		defer func() { _ = opened.Close() }()
		file = opened
	}
	head := make([]byte, compress.HeadBytes)
	n, _ := file.ReadAt(head, offset)
	content, _ := r.recognize(head[:n], in.path.Name)
	return content.Need, true
}

// needOf is foresee for an input that is open.
func (r *Run) needOf(s *stream.Stream) int {
	if r.codecs() == nil || s.IsPart() {
		return 0
	}
	head, _ := s.Head()
	content, _ := r.recognize(head, s.Name())
	return content.Need
}

// isLargeWindow reports whether a decoder needs more of so much memory than is
// left beside an engine, which takes half of it for lines of M/16.
func isLargeWindow(need int, memory int64) bool {
	return int64(need) > max(memory/4, compress.LeastRoom)
}

// hasLargeWindow reports whether any file of lines has such a window.
func hasLargeWindow(spec Spec, sys System, inputs []input) bool {
	memory := spec.Memory
	if spec.merging { // its inputs have buffers of their own, beside an encoder
		memory /= 2
	}
	looker := &Run{data: spec.Data, sys: sys}
	return spec.Data.IsText && slices.ContainsFunc(inputs, func(in input) bool {
		need, _ := looker.foresee(in)
		return isLargeWindow(need, memory)
	})
}

// lineMemory returns the M that limits the length of a line.
func (r *Run) lineMemory() int64 {
	if r.shortLines {
		return r.plan.Memory / 2
	}
	return r.plan.Memory
}

// mostReadRoom returns what decoders may have beside an encoder's room, and
// leave an engine the least that it needs.
func (r *Run) mostReadRoom(encoderRoom int) int {
	longest := max(r.data.RecordSize, ram.Grain)
	if r.data.IsText {
		longest = max(codec.LongestLine(r.lineMemory()), ram.Grain)
	}
	spare := r.plan.engineBytes(r.mem.taken, 0, 0) + freeHeap - encoderRoom - engine.LeastMemory(r.plan.Page, longest)
	return max(min(spare, compress.MostRoom(r.plan.Memory)), compress.LeastRoom)
}

// A roomFunc returns the heap that a decoder gets, if it needs so much.
type roomFunc func(need int) int

// newChainRoom sets memory aside for decoding inputs one after the other. That
// must be done before an engine has its share: the first input's need counts
// when it is opened, and the others' are foreseen.
func (r *Run) newChainRoom(inputs []input) (first, later roomFunc) {
	room := 0
	reserve := func(need int) int {
		room = max(room, min(compress.ReadRoom(r.plan.Memory, need), r.mostReadRoom(0)))
		r.mem.heap = max(r.mem.heap, room)
		return room
	}
	for _, in := range inputs[1:] {
		if need, known := r.foresee(in); need > 0 || !known {
			reserve(need)
		}
	}
	return reserve, func(int) int { return room }
}

// decompress takes over s, and returns its content, decoded through buf.
func (r *Run) decompress(s *stream.Stream, buf []byte, room roomFunc) (*stream.Stream, error) {
	if r.codecs() == nil || s.IsPart() {
		return s, nil
	}
	head, err := s.Head()
	var content compress.Content
	if err == nil {
		content, err = r.recognize(head, s.Name())
	}
	if err != nil {
		return nil, cmp.Or(err, s.Close())
	}
	if content.Note != "" {
		r.sys.Note(s.Name() + ": " + content.Note)
	}
	if content.Format == compress.None {
		return s, nil
	}
	decoder := r.codecs().NewReader(s, s.Name(), content, r.room(room(content.Need)))
	next := func() ([]byte, error) {
		n, err := decoder.Read(buf)
		return buf[:n], err
	}
	return s.Decoded(string(content.Format), next, func() { _ = decoder.Close() }), nil
}

func (r *Run) room(bytes int) compress.Room {
	return compress.Room{Bytes: bytes, Workers: r.plan.Workers, M: r.plan.Memory}
}

// writeRoom returns the heap for an encoder of f.
func (r *Run) writeRoom(f compress.Format) int {
	if f == compress.None {
		return 0
	}
	if r.merging { // the decoders are at work at the same time
		return compress.WriteRoom(r.plan.Memory/2, r.plan.Workers)
	}
	return compress.WriteRoom(r.plan.Memory, r.plan.Workers)
}

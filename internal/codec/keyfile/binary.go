package keyfile

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"emsort/internal/codec"
	"emsort/internal/codec/fixed"
	"emsort/internal/codec/keymap"
	"emsort/internal/codec/sniff"
	"emsort/internal/codec/stream"
	"emsort/internal/kernel/ram"
)

// shareKeys is the fewest binary keys worth waking a worker for.
const shareKeys = 8 << 10

// A binaryReader reads keys from elements of one width.
type binaryReader struct {
	codec  *keyCodec
	in     *stream.Stream
	layout codec.Layout
	keys   keymap.Map
	start  int64 // the bytes before the first element
	// promised is the count in the header, if the format has one.
	promised uint64
	// unsure is kept of a stream that was taken for raw keys, to judge at its end.
	unsure *sniff.Input
	// given is the key type that the flags or the name give, if any.
	given        codec.KeyType
	done, before int64 // the keys after and before the last Read
}

func (c *keyCodec) openBinary(in *stream.Stream, format codec.Format, look sniff.Input) (codec.Reader, error) {
	o := c.options
	if flag := o.LineFlag(); flag != "" {
		return nil, fmt.Errorf("%s: %s copies lines, but this input is %s", in.Name(), flag, format)
	}
	r := &binaryReader{codec: c, in: in, given: o.KeyType}
	if r.given == "" && o.RecordSize == 0 && !in.IsPart() {
		r.given = codec.TypeByExtension(in.Name())
	}
	r.layout = codec.Layout{Format: format, KeyType: r.given, Endian: c.asked.Endian}
	if o.Format == codec.Auto && format == codec.Bin && o.RecordSize == 0 && in.Size() < 0 {
		look.Head = bytes.Clone(look.Head)
		r.unsure = &look
	}
	empty := len(look.Head) == 0
	if err := r.readHeader(look); err != nil {
		return nil, err
	}
	declared := r.layout.KeyType != "" || format == codec.SOSD && in.Size() >= 0
	r.layout.KeyType = cmp.Or(r.layout.KeyType, codec.U64)
	r.layout.Width = cmp.Or(o.RecordSize, r.layout.KeyType.Width())
	r.keys, r.start = c.keys(r.layout), in.Offset()
	if err := c.settle(in.Name(), input{r.layout, declared}, empty); err != nil || in.Size() < 0 {
		return r, err
	}
	return r, r.checkSize(in.Size() - r.start)
}

// readHeader reads the count, and the key type and byte order if it tells them.
func (r *binaryReader) readHeader(look sniff.Input) error {
	explain := func(err error) error {
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = errors.New("the file ends within it")
		}
		return fmt.Errorf("%s: bad %s header: %w", r.Name(), r.layout.Format, err)
	}
	switch o := r.codec.options; r.layout.Format {
	case codec.SOSD:
		if r.given == "" && look.SOSDWidth(look.Size) == 4 {
			r.layout.KeyType = codec.U32
		}
		if err := binary.Read(r.in, binary.LittleEndian, &r.promised); err != nil {
			return r.in.Blame(err, explain)
		}
	case codec.Npy:
		h, err := readNpyHeader(r.in)
		if err != nil {
			return r.in.Blame(err, explain)
		}
		if o.KeyType != "" && o.KeyType != h.typ || o.Endian != "" && o.Endian != h.endian {
			return fmt.Errorf("%s: its header sets the key type (%s) and byte order; drop --key-type and --endian", r.Name(), h.typ)
		}
		r.promised, r.layout.KeyType, r.layout.Endian = h.count, h.typ, h.endian
	}
	return nil
}

// checkSize checks the number of bytes after the header.
func (r *binaryReader) checkSize(size int64) error {
	format, width := r.layout.Format, int64(r.layout.Width)
	if format.IsCounted() && (uint64(size/width) != r.promised || size%width > 0) {
		advice := "check that the file is whole, and --format"
		if format == codec.SOSD && size%4 == 0 && uint64(size/4) == r.promised {
			advice = "for 4-byte keys use --key-type u32"
		} else if format == codec.SOSD && size%8 == 0 && uint64(size/8) == r.promised {
			advice = "for 8-byte keys use --key-type u64"
		}
		return fmt.Errorf("%s: its %s header promises %d keys of %d bytes, but %d bytes follow; %s", r.Name(), format, r.promised, width, size, advice)
	}
	if r.unsure != nil {
		note, err := r.unsure.Ended(size, r.given)
		if err != nil {
			return err
		}
		r.codec.noteOnce(aboutSOSD, note)
	}
	switch stray := size % width; {
	case stray == 0:
		return nil
	case r.codec.options.RecordSize > 0:
		return fixed.Stray(r.Name(), size, r.layout.Width, "record", "check --record-size")
	case stray == 4 && r.given == "":
		return fixed.Stray(r.Name(), size, r.layout.Width, "key", "if the file is whole and has 4-byte keys, use --key-type u32")
	}
	return fixed.Stray(r.Name(), size, r.layout.Width, "key", "check that the file is whole, and --format")
}

func (r *binaryReader) Read(dst ram.Batch) (int, error) {
	width := r.layout.Width
	if len(dst) < 8 {
		return 0, io.ErrShortBuffer
	}
	data, err := r.next(len(dst) / 8)
	if err == io.EOF || err == io.ErrUnexpectedEOF {
		return 0, cmp.Or(r.checkSize(r.in.Offset()-r.start), io.EOF)
	} else if err != nil {
		return 0, err
	}
	n := len(data) / width
	r.before, r.done = r.done, r.done+int64(n)
	if r.layout.Format.IsCounted() && uint64(r.done) > r.promised {
		return 0, fmt.Errorf("%s: its %s header promises %d keys, but more follow; check --format and --key-type", r.Name(), r.layout.Format, r.promised)
	}
	team := r.codec.env.Team
	shares := team.Shares(n, shareKeys)
	team.Do(shares, func(_, i int) {
		from, to := n*i/shares, n*(i+1)/shares
		r.convert(dst[8*from:], data[from*width:to*width])
	})
	r.codec.env.Stats.CountInput(n)
	return 8 * n, nil
}

// next takes up to most whole elements from the stream.
func (r *binaryReader) next(most int) ([]byte, error) {
	width := r.layout.Width
	data, err := r.in.Peek()
	if err != nil {
		return nil, err
	}
	if len(data) < width { // the element spans chunks
		_, err = io.ReadFull(r.in, r.codec.carry[:width])
		return r.codec.carry[:width], err
	}
	data = data[:min(len(data)/width, most)*width]
	r.in.Skip(len(data))
	return data, nil
}

// convert puts the keys of whole elements in dst.
func (r *binaryReader) convert(dst ram.Batch, data []byte) {
	width, offset := r.layout.Width, r.codec.options.KeyOffset
	if width == 8 && r.keys.Type.Width() == 8 && r.keys.IsIdentity() {
		copy(dst, data)
		return
	}
	keys := dst.Keys()[:len(data)/width]
	for i := range keys {
		keys[i] = r.keys.Load(data[i*width+offset:])
	}
}

func (r *binaryReader) Unaligned() ram.Source { return r }

func (r *binaryReader) Locate(i int, elem ram.Batch) (int64, []byte) {
	return r.before + int64(i) + 1, r.keys.Text(elem.Keys()[0])
}

func (r *binaryReader) File() codec.File {
	if r.in.Size() < 0 {
		return nil
	}
	return fixed.File{In: r.in, Start: r.start, Width: r.layout.Width, Held: 8, Convert: r.convert, Stats: r.codec.env.Stats}
}

func (r *binaryReader) Layout() codec.Layout { return r.layout }
func (r *binaryReader) Name() string         { return r.in.Name() }
func (r *binaryReader) Close() error         { return r.in.Close() }

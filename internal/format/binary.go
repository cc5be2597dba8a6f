package format

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"slices"

	"emsort/internal/budget"
	"emsort/internal/ram"
)

// shareElements is the fewest binary elements worth waking a worker for.
const shareElements = 8 << 10

// A binaryDecoder reads keys or records of one width.
type binaryDecoder struct {
	*Reader
	format Format
	big    bool
	width  int // of an element in the file
	header int // the bytes before the first
	// promised is the count in the header, if the format has one.
	promised uint64
	done     int64
	last     []byte // the elements of the last decode
	// head is kept of a pipe that was taken for raw keys, to check at its end.
	head []byte
}

func (r *Reader) openBinary(f Format) (decoder, error) {
	c := r.codec
	d := &binaryDecoder{Reader: r, format: f, big: c.Endian == Big}
	head, _ := r.src.head()
	t, err := d.readHeader(head)
	if err == nil {
		err = r.settle(f, t, d.big, len(head) == 0)
	}
	if err != nil {
		return nil, err
	}
	d.width = cmp.Or(c.RecordSize, c.keys.typ.Width())
	if r.size() >= 0 {
		return d, d.checkSize(r.size() - int64(d.header))
	}
	if c.Format == Auto && f == Bin && c.RecordSize == 0 {
		d.head = slices.Clone(head[:min(len(head), sniffBytes)])
	}
	return d, nil
}

// readHeader returns the key type, if the header tells it.
func (d *binaryDecoder) readHeader(head []byte) (KeyType, error) {
	o := &d.codec.Options
	explain := func(err error) error {
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = errors.New("the file ends within it")
		}
		return fmt.Errorf("%s: bad %s header: %w", d.name, d.format, err)
	}
	switch d.format {
	case SOSD:
		d.header = 8
		narrow := sosdWidth(head, d.size(), o.KeyType) == 4
		if err := binary.Read(d.src, binary.LittleEndian, &d.promised); err != nil {
			return "", d.src.blame(err, explain)
		}
		if narrow && o.KeyType == "" {
			return U32, nil
		}
	case Npy:
		h, err := readNpyHeader(d.src)
		if err != nil {
			return "", d.src.blame(err, explain)
		}
		if o.KeyType != "" && o.KeyType != h.typ || o.Endian != "" && d.big != h.big {
			return "", fmt.Errorf("%s: its header sets the key type (%s) and byte order; drop --key-type and --endian", d.name, h.typ)
		}
		d.header, d.promised, d.big = h.size, h.count, h.big
		return h.typ, nil
	}
	return "", nil
}

// checkSize checks the number of bytes after the header.
func (d *binaryDecoder) checkSize(size int64) error {
	count, stray := size/int64(d.width), size%int64(d.width)
	if d.format.IsCounted() && (uint64(count) != d.promised || stray > 0) {
		return fmt.Errorf("%s: its %s header promises %d keys of %d bytes, but %d bytes follow; check that the file is whole, and --format and --key-type",
			d.name, d.format, d.promised, d.width, size)
	}
	if stray == 0 {
		if count > fewKeys && sosdWidth(d.head, size, d.codec.keys.typ) > 0 {
			return fmt.Errorf("%s: %s; say which with --format", d.name, sosdDoubt)
		}
		return nil
	}
	what, advice := "key", "check that the file is whole, and --format"
	if d.codec.RecordSize > 0 {
		what, advice = "record", "check --record-size"
	} else if stray == 4 {
		advice = "for 4-byte keys use --key-type u32"
	}
	return fmt.Errorf("%s: the size, %d bytes, leaves %d stray bytes after the last whole %s of %d; %s", d.name, size, stray, what, d.width, advice)
}

func (d *binaryDecoder) consumed() int64 { return d.done * int64(d.width) }

func (d *binaryDecoder) decode(dst ram.Words) (ram.Size, error) {
	data, err := d.src.peek()
	if n := min(len(data)/d.width, len(dst)/d.words()); n > 0 {
		data = data[:n*d.width]
		d.src.skip(len(data))
	} else if err == nil { // the element spans chunks
		data = d.codec.LineBuffer[:d.width]
		n, err = io.ReadFull(d.src, data)
		data = data[:n]
	}
	if err == io.EOF || err == io.ErrUnexpectedEOF {
		return ram.Size{}, cmp.Or(d.checkSize(d.consumed()+int64(len(data))), io.EOF)
	} else if err != nil {
		return ram.Size{}, err
	}
	n, offset := len(data)/d.width, d.consumed()
	if d.done, d.last = d.done+int64(n), data; d.format.IsCounted() && uint64(d.done) > d.promised {
		return ram.Size{}, fmt.Errorf("%s: its %s header promises %d keys, but more follow; check --format and --key-type", d.name, d.format, d.promised)
	}
	team := d.codec.Team
	if d.isLong() {
		team = nil // the long store takes one record at a time
	}
	shares := team.Shares(n, shareElements)
	team.Do(shares, func(_, i int) {
		from, to := n*i/shares, n*(i+1)/shares
		d.convert(dst[from*d.words():], data[from*d.width:to*d.width], offset+int64(from*d.width))
	})
	return d.sizeOf(int64(n)), nil
}

func (d *binaryDecoder) sizeOf(n int64) ram.Size {
	return ram.Size{Bytes: 8 * n * int64(d.words()), Count: n}
}

// convert decodes whole elements, which start at an offset of the data.
func (d *binaryDecoder) convert(dst ram.Words, data []byte, offset int64) {
	c := d.codec
	switch {
	case c.HasRecords():
		for ; len(data) > 0; data, offset = data[d.width:], offset+int64(d.width) {
			dst = dst[d.putRecord(dst, data[:d.width], offset):]
		}
	case d.width == 8 && c.keys.typ.Width() == 8 && !d.big && c.keys.isIdentity():
		copy(budget.Bytes(dst), data)
	default:
		for i := range len(data) / d.width {
			dst[i] = d.keyOf(data[i*d.width:])
		}
	}
}

// keyOf returns the key of the element that data starts with.
func (d *binaryDecoder) keyOf(data []byte) uint64 {
	m := &d.codec.keys
	var raw uint64
	if data = data[d.codec.KeyOffset:]; m.mask>>32 == 0 {
		raw = uint64(binary.LittleEndian.Uint32(data))
	} else {
		raw = binary.LittleEndian.Uint64(data)
	}
	if d.big {
		raw = m.swap(raw)
	}
	return m.key(raw)
}

// swap reverses the bytes of a value.
func (m *keyMap) swap(raw uint64) uint64 {
	return bits.ReverseBytes64(raw) >> bits.LeadingZeros64(m.mask)
}

func (d *binaryDecoder) decodePage(dst ram.Words, page []byte, offset int64) ram.Size {
	offset -= int64(d.header)
	width := int64(d.width)
	first := max(offset+width-1, 0) / width
	n := min((offset+int64(len(page)))/width-first, int64(len(dst)/d.words()))
	if n <= 0 || d.isLong() {
		return ram.Size{}
	}
	d.convert(dst, page[first*width-offset:][:n*width], first*width)
	return d.sizeOf(n)
}

func (d *binaryDecoder) estimate(bytes int64) (ram.Size, bool) {
	return d.sizeOf((bytes - int64(d.header)) / int64(d.width)), true
}

func (d *binaryDecoder) locate(i int) (int64, []byte) {
	m := &d.codec.keys
	text := make([]byte, m.keyRoom())
	return d.done - int64(len(d.last)/d.width-i) + 1, text[:m.putKey(text, d.keyOf(d.last[i*d.width:]), false)]
}

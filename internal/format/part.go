package format

import (
	"bytes"
	"cmp"
	"io"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/ram"
)

// This file serves a sort that gives each of several processes a part of a file.

// countLimit is the furthest into a file that lines are counted for a message.
const countLimit = 4 << 30

// Start returns the offset of the first element of an input that IsFile and has
// not been read.
func (r *Reader) Start() int64 { return r.decoder.consumed() }

// NextElement returns the first offset from at on where an element of a file of
// size bytes can start. The format must be settled.
func (c *Codec) NextElement(name string, at, size int64, ring budget.Region) (int64, error) {
	if !c.input.IsText() {
		return at - at%int64(c.keys.typ.Width()), nil
	}
	ends, afterCR := lineEnds{'\n', true}, false
	err := c.Disk.Scan(name, blockfile.Range{Offset: at, Length: size - at}, ring[:2*budget.Align], func(data []byte) error {
		_, n := ends.cut(data)
		if afterCR {
			if data[0] == '\n' {
				at++
			}
			return io.EOF
		}
		at, afterCR = at+int64(cmp.Or(n, len(data))), n == len(data) && data[n-1] == '\r'
		if n > 0 && !afterCR {
			return io.EOF
		}
		return nil
	})
	return at, err
}

// linesBefore returns the lines of the file that come before this input, unless
// counting them would take too long or fails.
func (r *Reader) linesBefore() (lines int64, ok bool) {
	if !r.input.IsPart() {
		return 0, true
	}
	arena, err := budget.NewArena(1 << 20)
	if err != nil {
		return 0, false
	}
	defer func() { _ = arena.Release() }()
	if r.input.Start() > countLimit {
		return 0, false
	}
	afterCR := false
	err = r.codec.Disk.Scan(r.name, blockfile.Range{Length: r.input.Start()}, arena.Region(), func(data []byte) error {
		lines += int64(bytes.Count(data, []byte("\n")) + bytes.Count(data, []byte("\r")) - bytes.Count(data, []byte("\r\n")))
		if afterCR && data[0] == '\n' {
			lines--
		}
		afterCR = data[len(data)-1] == '\r'
		return nil
	})
	return lines, err == nil
}

// EncodedBytes returns what unsigned keys take in the output, as text or raw.
func (c *Codec) EncodedBytes(keys ram.Words) (n int64) {
	if !c.Output().IsText() {
		return int64(len(keys) * c.keys.typ.Width())
	}
	var digits [decimalRoom]byte
	for _, key := range keys {
		n += int64(putDecimal(digits[:], key^c.keys.flip)) + 1
	}
	return n
}

package format

import (
	"encoding/binary"

	"emsort/internal/ram"
)

// A fixed-width record travels as its key, its position if ties go by input
// order, and then its bytes: all flipped if ties go by those, downwards.

const fixedKeyBytes = 8

// fixedLayout returns where the file's bytes start in a record, and whether
// they are flipped.
func (o *Options) fixedLayout() (start int, flipped bool) {
	if o.Stable || o.Unique {
		return fixedKeyBytes + 8, false
	}
	return fixedKeyBytes, o.Reverse
}

func flipBytes(p []byte) {
	for ; len(p) >= 8; p = p[8:] {
		binary.LittleEndian.PutUint64(p, ^binary.LittleEndian.Uint64(p))
	}
	for i := range p {
		p[i] = ^p[i]
	}
}

func (d *binaryDecoder) inlineWords() int {
	start, _ := d.codec.fixedLayout()
	return ram.WordsFor(start + d.width)
}

func (d *binaryDecoder) isLong() bool {
	return d.codec.HasRecords() && d.inlineWords() > d.codec.Records.Grain()
}

// words returns the size of each element.
func (d *binaryDecoder) words() int {
	switch {
	case !d.codec.HasRecords():
		return 1
	case d.isLong():
		return ram.StubWords
	}
	return d.inlineWords()
}

func (d *binaryDecoder) putRecord(dst ram.Words, record []byte, offset int64) int {
	start, flipped := d.codec.fixedLayout()
	body := ram.Body(dst)
	binary.BigEndian.PutUint64(body, d.codec.keys.canonical(d.keyOf(record)))
	if start > fixedKeyBytes {
		binary.BigEndian.PutUint64(body[fixedKeyBytes:], d.positionOf(offset))
	}
	if !d.isLong() {
		if copy(body[start:], record); flipped {
			flipBytes(body[start:][:len(record)])
		}
		return ram.Seal(dst, start+len(record), fixedKeyBytes)
	}
	if flipped {
		flipBytes(record)
		defer flipBytes(record)
	}
	long := d.codec.newLongRecord(dst)
	long.spill(body[:start])
	long.spill(record)
	return long.seal(fixedKeyBytes)
}

// A longRecord is a record on its way to the long store, and its stub.
type longRecord struct {
	codec          *Codec
	stub           ram.Words
	offset, length int64
}

func (c *Codec) newLongRecord(stub ram.Words) *longRecord {
	return &longRecord{codec: c, stub: stub, offset: c.Long.Size()}
}

// spill appends p to the record. It is a sortkey.Spill.
func (l *longRecord) spill(p []byte) []byte {
	if l.length < ram.LongHead {
		copy(ram.Body(l.stub)[l.length:ram.LongHead], p)
	}
	l.codec.Long.Append(p)
	l.length += int64(len(p))
	return p[:0]
}

// seal returns the words of the stub. The record must have passed LongHead.
func (l *longRecord) seal(mark int64) int { return ram.SealStub(l.stub, l.offset, l.length, mark) }

package format

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"runtime/debug"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/ram"
)

// A decoder turns the stream of one input into elements.
type decoder interface {
	// decode is Read, and also returns the number of elements.
	decode(dst ram.Words) (ram.Size, error)
	// decodePage returns what it can of a page at some offset of the file. It
	// reports no errors and changes no state.
	decodePage(dst ram.Words, page []byte, offset int64) ram.Size
	// estimate returns the elements that so many bytes of the file hold.
	estimate(bytes int64) (size ram.Size, exact bool)
	// locate returns the line, or else the number, of the i-th element of the
	// last decode, and that element as text.
	locate(i int) (number int64, text []byte)
	// consumed returns the bytes decoded so far.
	consumed() int64
}

// A Reader is a ram.Source of the elements of one input.
type Reader struct {
	// Heap is the memory that its decompression takes outside the arena.
	Heap int

	codec       *Codec
	name        string
	index       int
	input       *blockfile.Input
	src         *stream
	raw         *stream // src, before any decoding
	compression Compression
	decoder     decoder
}

// NewReader takes over an input, and reads enough to know what it is. stage, of
// at least two pages, takes what is decompressed or transcoded. The first input
// settles the key type and the output format.
func (c *Codec) NewReader(input *blockfile.Input, stage budget.Region) (r *Reader, err error) {
	r = &Reader{codec: c, name: input.Name(), index: c.opened, input: input, raw: &stream{next: input.Next}}
	r.src = r.raw
	c.opened++
	if !input.IsPart() {
		err = r.decompress(stage.Take(len(stage) / 2))
	}
	if err == nil {
		r.decoder, err = r.newDecoder(stage)
	}
	if err != nil {
		return nil, cmp.Or(err, input.Close())
	}
	return r, nil
}

func (r *Reader) newDecoder(stage []byte) (decoder, error) {
	if r.codec.Lines != nil {
		return r.openLines(stage)
	}
	head, err := r.src.head()
	if err != nil {
		return nil, err
	}
	format, err := r.detect(head, r.size())
	if err != nil {
		return nil, err
	}
	if format.IsText() {
		return r.openKeyText(format, len(head) == 0, stage)
	}
	if r.codec.Header > 0 {
		return nil, fmt.Errorf("%s: --header copies lines, but this input is %s", r.name, format)
	}
	return r.openBinary(format)
}

// size returns the bytes of the decoded stream, if they are those of a file.
func (r *Reader) size() int64 {
	if r.src != r.raw {
		return blockfile.UnknownSize
	}
	return r.input.Size()
}

// settle takes the first input's format and key type for the run's, and checks
// the others against it. An empty input settles nothing for good.
func (r *Reader) settle(f Format, t KeyType, big, empty bool) error {
	c := r.codec
	t = cmp.Or(t, c.KeyType, U64)
	if c.input == "" || c.tentative && !empty {
		c.input, c.keys, c.tentative = f, newKeyMap(t, big, c.Reverse), empty
	} else if t != c.keys.typ && !empty {
		return fmt.Errorf("%s: its keys are %s, but those of the first input are %s; give --key-type, or convert one", r.name, t, c.keys.typ)
	}
	return nil
}

// positionOf returns what orders an element at an offset of this input among
// its ties, if the order is stable.
func (r *Reader) positionOf(offset int64) uint64 {
	if r.codec.Presorted {
		return uint64(r.index)
	}
	return uint64(r.codec.position + offset)
}

// Read implements ram.Source.
func (r *Reader) Read(dst ram.Batch) (int, error) {
	got, err := r.decoder.decode(dst.Keys())
	r.codec.countIn(got.Count)
	return int(got.Bytes), err
}

func (c *Codec) countIn(n int64) {
	c.Disk.Stats.KeysIn.Add(n)
	c.Disk.Stats.CountTransfers(int(n))
}

// Estimate returns the size of the elements in so many bytes of input like
// this one, or zero if it cannot tell. It is exact for this input's own size,
// if the format allows.
func (r *Reader) Estimate(bytes int64) (size ram.Size, exact bool) {
	if r.size() < 0 || bytes < 0 {
		return ram.Size{}, false
	}
	size, exact = r.decoder.estimate(bytes)
	return size, exact && bytes == r.size()
}

// IsFile reports whether the input is a regular file that needs no decoding, so
// that any part of it can be read.
func (r *Reader) IsFile() bool { return r.size() >= 0 }

// Sample puts in dst the elements of up to spots pages of an input that IsFile,
// one at random from each of as many equal parts, and returns their bytes.
func (r *Reader) Sample(dst ram.Batch, spots int, scratch budget.Region, rng *rand.Rand) (n int, err error) {
	size := r.size()
	spots = int(min(int64(spots), int64(len(scratch)/budget.Align), size/budget.Align+min(size, 1)))
	offsets := make([]int64, spots)
	for i := range offsets {
		offsets[i] = min(int64((float64(i)+rng.Float64())/float64(spots)*float64(size)), size-1)
	}
	pages, err := r.input.Probe(offsets, scratch)
	if err != nil {
		return 0, err
	}
	for i, page := range pages {
		got := r.decoder.decodePage(dst[n:][:len(dst)/spots].Keys(), page, offsets[i])
		r.codec.Disk.Stats.CountTransfers(int(got.Count))
		n += int(got.Bytes)
	}
	return n, nil
}

// Close ends the reading.
func (r *Reader) Close() error {
	r.codec.position += r.decoder.consumed()
	if r.src, r.decoder = nil, nil; r.compression == Zstd {
		debug.FreeOSMemory() // the next decoder or encoder takes this one's place
	}
	return r.input.Close()
}

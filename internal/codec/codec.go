// Package codec is the interface between a job and the formats of its files. A
// Codec gives a job three things: a source of elements for each input, a sink
// that writes them, and their kind. The formats are the packages under this one.
//
// This package also holds what is the same for all of them: reading several
// inputs as one (Chain), checking order (Check), keeping what is not data (Aside),
// and framing an output (Frame). Only Check looks at single elements.
package codec

import (
	"cmp"
	"fmt"
	"io"
	"math/rand/v2"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec/stream"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
)

// An Env is what a run lends to its Codec.
type Env struct {
	Team *ram.Team
	// Stats.KeysIn counts every element that a Reader yields. Readers and
	// Writers also count their transfers there.
	Stats *stats.Run
	// Memory is M, which limits the length of a line.
	Memory int64
	// Take sets memory aside for the rest of the run. Only the constructor of a
	// Codec calls it.
	Take func(budget.Claim) budget.Region
	// Aside returns where the run keeps comments and footers. Only the constructor
	// of a Codec calls it, and only if there can be any, since it takes memory.
	Aside func() *Aside
	// Note receives remarks for the user.
	Note func(string)
	// Disk, if not nil, lets a message about a part of a file count the lines
	// that come before that part.
	Disk *blockfile.Disk
	// Watch, if not nil, is given every Learner of the keys, and returns what Readers
	// are to call in its place.
	Watch func(Learner) Learner
}

// TakeText is Take for a buffer of just that size, which is filled from the front
// with text of the inputs: see budget.Claim.Text.
func (e Env) TakeText(name, why string, size int) []byte {
	return e.Take(budget.Claim{Name: name, Why: why, Least: size, Text: true})[:size:size]
}

// NoteDropped tells of the elements that a run has left out, if any, and where the
// first was. one names a single such element, and many follows their count.
func (e Env) NoteDropped(count int64, first, one, many string) {
	if count == 1 {
		e.Note("dropped " + one + ", at " + first)
	} else if count > 1 {
		e.Note(fmt.Sprintf("dropped %d %s, the first at %s", count, many, first))
	}
}

// A Codec reads and writes one format for one run. Only one of its Readers and
// Writers may be called at a time.
type Codec interface {
	// Open takes over an input that is already decompressed, unless it fails, and reads
	// enough to know what it is. stage, of at least a page, takes text that is
	// transcoded. The first input settles what Options leave open, and the others
	// must agree with it.
	Open(in *stream.Stream, stage budget.Region) (Reader, error)
	// Kind returns the kind of the elements. It is known once an input is open.
	Kind() ram.Kind
	// Canonical is nil, unless bare keys that differ can have one value, as the
	// zeros and the NaNs of f64 do. It then maps those to one key. They are
	// neighbours in the order.
	Canonical() func(key uint64) uint64

	// Output describes what is written, going by Options if no input was opened.
	// It fails if that cannot hold what Options ask for.
	Output() (Layout, error)
	// Preamble returns what comes before count elements in the output: the lines
	// of --header, or the header of a Format that IsCounted. Its length does not
	// depend on count.
	Preamble(count int64) []byte
	// NewWriter returns a Writer of elements alone; Frame adds the Preamble. It
	// touches neither w nor stage before its first call, so Readers can have that
	// memory until then. stage holds at least a page for each worker.
	NewWriter(w io.Writer, stage budget.Region) Writer
	// EncodedBytes returns how many bytes Writer.Write makes of b.
	EncodedBytes(b ram.Batch) int64

	// Conclude fails if all the inputs together show that the order is not what was
	// meant. Chain, Check and Frame ask at their end.
	Conclude() error
	// Finish gives the notes that sum up a run, once it has succeeded.
	Finish()
}

// Defaults are the methods of a Codec that writes its elements as they are, and has
// nothing to add.
type Defaults struct{}

// Canonical implements Codec.
func (Defaults) Canonical() func(uint64) uint64 { return nil }

// Preamble implements Codec.
func (Defaults) Preamble(int64) []byte { return nil }

// EncodedBytes implements Codec.
func (Defaults) EncodedBytes(b ram.Batch) int64 { return int64(len(b)) }

// Conclude implements Codec.
func (Defaults) Conclude() error { return nil }

// Finish implements Codec.
func (Defaults) Finish() {}

// Open is Codec.Open, and closes the input if that fails.
func Open(c Codec, in *stream.Stream, stage budget.Region) (Reader, error) {
	r, err := c.Open(in, stage)
	if err != nil {
		return nil, cmp.Or(err, in.Close())
	}
	return r, nil
}

// A Layout says how a file holds its elements.
type Layout struct {
	// Format is Text for lines and Bin for records. It is never Auto.
	Format  Format
	KeyType KeyType
	Endian  Endian
	// Width is the bytes of each element in the file, or 0 if they differ.
	Width int
	// AsRead is set if elements take the same bytes in a file as in memory.
	AsRead bool
	// Quoted is set if an element can hold line ends, within quotes.
	Quoted bool
}

// A Reader is a ram.Source of the elements of one input.
type Reader interface {
	// Read yields whole elements. Its error may be a *TooLong.
	ram.Source
	// Unaligned returns a source of the same bytes that may stop within a line
	// or record, and so needs no buffer for one. Any number of those can be read
	// in turns, as a merge does. Read must not be called as well.
	Unaligned() ram.Source
	// Locate returns the line, or else the number from 1, of the i-th element of
	// the last Read, which is elem; and that element as text.
	Locate(i int, elem ram.Batch) (number int64, text []byte)
	// Layout describes the input.
	Layout() Layout
	// File returns nil, unless the input is a regular file that needs no decoding.
	File() File
	// Name returns the input's name, for messages.
	Name() string
	// Close ends the reading, and closes the input.
	Close() error
}

// MostWaiting bounds the bytes that Unaligned sources keep on the heap while a merge
// reads other inputs. It is a part of budget.Overhead.
const MostWaiting = 4 << 20

// A File is an input of which any part can be read. It must be got, and Estimate
// called, before the first Read.
type File interface {
	// Extent returns the offsets of the first element and of the end. What comes
	// before is a header, titles or a byte order mark.
	Extent() (start, end int64)
	// Estimate returns the size in memory of the elements in so many bytes of
	// input like this one, or zero if it cannot tell. It is exact only for this
	// file's own size, and only if the format allows.
	Estimate(bytes int64) (size ram.Size, exact bool)
	// Sample puts in dst the elements that start within up to spots windows, one
	// at random in each of as many equal parts of the file, and returns their
	// bytes. Every element is as likely as any other, whatever its length.
	// scratch holds at least a page. A file that is closed yields nothing.
	Sample(dst ram.Batch, spots int, scratch budget.Region, rng *rand.Rand) (int, error)
	// Boundary returns an offset, soon after at if not at itself, where an element
	// starts or the file ends. If the Layout is Quoted, that is only a guess: it is
	// right unless the part before it fails with an *OpenEnd.
	//
	// A Codec with the Options of Layout.Parts reads any blockfile.Ranges between
	// boundaries, and looks for no header or mark in them.
	Boundary(at int64, scratch budget.Region) (int64, error)
}

// A Writer is a ram.Sink that encodes elements.
type Writer interface {
	ram.Sink
	// WriteCounted writes each element of b after its count, as uniq -c does.
	WriteCounted(b ram.Batch, counts []int64) error
	// Close writes what is left. It neither closes nor commits what it writes to.
	Close() error
}

// A Chooser is a Codec that takes its format from the first input that is not blank.
type Chooser interface {
	// HasChosen is false as long as all inputs that were opened are blank.
	HasChosen() bool
}

// A Shortcutter is a Codec whose elements can often travel as bare keys.
type Shortcutter interface {
	// Shortcut returns nil unless the start of the inputs, which must not have
	// been read, suggests that they can.
	Shortcut(inputs *Chain) (Shortcut, error)
}

// A Shortcut is a Source of bare keys that stand for the elements of a Chain:
// lines that are nothing but an integer. It sets a few other lines aside. If
// they turn out not to be few, it is Abandoned.
type Shortcut interface {
	// Read returns io.EOF at the end of the inputs, or once it is Abandoned.
	ram.Source
	// File is as for a Chain, but in bare keys.
	File() File
	Kind() ram.Kind
	// Abandoned is known once Read has returned io.EOF.
	Abandoned() bool

	// Codec returns the codec to write the sorted keys with, unless Abandoned.
	// Its Writer adds the lines that are Aside, which Stats.KeysIn includes.
	Codec() Codec
	Aside() int64

	// Resume, once Abandoned, takes back the keys that were read, in any order.
	// It returns all the elements of the Chain, in the original Codec's Kind.
	// Those that were read before are not counted again.
	Resume(keys ram.Source) ram.Source
}

// A Resumer is a Reader that loses nothing when it meets a line that is TooLong,
// if Options.Verbatim is set.
type Resumer interface {
	// Rest gives the input back, from the start of that line. The Reader is then
	// done with, and must not be closed.
	Rest() *stream.Stream
}

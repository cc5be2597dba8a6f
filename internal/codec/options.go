package codec

import (
	"path/filepath"
	"slices"
	"strings"

	"emsort/internal/codec/compress"
)

// Options say what the data is. An empty KeyType or Endian is left to the input.
type Options struct {
	Format, OutputFormat Format
	KeyType              KeyType
	Endian               Endian
	// A KeySize other than 0 makes the key of a record a string of bytes.
	RecordSize, KeyOffset, KeySize int

	// Reverse and Stable bear on keys and records. Lines have them in their order.
	Reverse, Stable bool
	// Unique, Count and Limited say that -u, --count or --limit is at work. No
	// Codec drops or counts elements itself.
	Unique, Count, Limited bool

	SkipBadLines   bool
	ZeroTerminated bool
	// Header is the number of lines to copy to the top of the output. Unless
	// ExactHeader is set, 1 stands for a header that may have titles above it.
	Header      int
	ExactHeader bool
	// Comments are the prefixes of lines that go to the top, wherever they stand.
	Comments []string
	// Footer is the number of lines or rows of each input that stay at the bottom.
	Footer int
	// Collated says that a locale orders the text of a key, and takes it for UTF-8.
	Collated bool
	// Verbatim makes every byte of an input of lines data, as it is to GNU sort:
	// nothing is recognised, transcoded or noted.
	Verbatim bool
	// AnyLength lifts the limit on the length of a line. One that is longer than
	// M/16 is then held on the heap, if it has to be held.
	AnyLength bool
}

// Terminator returns the byte that ends a line.
func (o Options) Terminator() byte {
	if o.ZeroTerminated {
		return 0
	}
	return '\n'
}

// LineFlag returns a flag that is given and has lines copied to the output, or "".
func (o Options) LineFlag() string {
	switch {
	case o.Header > 0:
		return "--header"
	case len(o.Comments) > 0:
		return "--comment"
	case o.Footer > 0:
		return "--footer"
	}
	return ""
}

// Parts returns o for reading parts of a file with this layout.
func (l Layout) Parts(o Options) Options {
	o.Format, o.KeyType, o.Endian, o.Header = l.Format, l.KeyType, l.Endian, 0
	if l.Format.IsCounted() {
		o.Format = Bin
	}
	return o
}

// A Format is a value of --format.
type Format string

// The formats.
const (
	Auto Format = "auto"
	Text Format = "text"
	Hex  Format = "hex"
	Bin  Format = "bin"
	Npy  Format = "npy"
	SOSD Format = "sosd"
)

// Formats lists them all.
var Formats = []Format{Auto, Text, Hex, Bin, Npy, SOSD}

// IsText reports whether f holds a key a line.
func (f Format) IsText() bool { return f == Text || f == Hex }

// IsCounted reports whether f starts with the number of its keys.
func (f Format) IsCounted() bool { return f == Npy || f == SOSD }

// An Endian is a value of --endian.
type Endian string

// The byte orders.
const (
	Little Endian = "little"
	Big    Endian = "big"
)

// A KeyType is a value of --key-type.
type KeyType string

// The key types.
const (
	U64 KeyType = "u64"
	I64 KeyType = "i64"
	U32 KeyType = "u32"
	I32 KeyType = "i32"
	F64 KeyType = "f64"
)

// KeyTypes lists them all.
var KeyTypes = []KeyType{U64, I64, U32, I32, F64}

// Width returns the bytes of a key in a binary file.
func (t KeyType) Width() int {
	if t == U32 || t == I32 {
		return 4
	}
	return 8
}

// extension returns that of a name, under any of a compression.
func extension(name string) string {
	_, stem := compress.ByName(name)
	return strings.ToLower(filepath.Ext(stem))
}

// ByExtension returns the format that a name claims, or Auto.
func ByExtension(name string) Format {
	switch extension(name) {
	case ".txt", ".text", ".csv", ".tsv":
		return Text
	case ".hex":
		return Hex
	case ".bin", ".raw", ".u64", ".i64", ".u32", ".i32", ".f64":
		return Bin
	case ".npy":
		return Npy
	case ".sosd":
		return SOSD
	}
	return Auto
}

// TypeByExtension returns the key type that a name such as x.f64 claims, or "".
func TypeByExtension(name string) KeyType {
	if t := KeyType(strings.TrimPrefix(extension(name), ".")); slices.Contains(KeyTypes, t) {
		return t
	}
	return ""
}

// Package compress says what the rest of emsort knows of compression: the
// formats' names, how much of M their codecs get, and the interface to them.
//
// It links no codec. Package codecs implements the interface, and a front end
// that decompresses hands that to the job, so that one that does not pays
// nothing for the libraries at its start.
package compress

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
)

// A Format is a compression, by the name of its usual program.
type Format string

// The formats that are read. All but Bzip2 are written too.
const (
	None  Format = ""
	Gzip  Format = "gzip"
	Zstd  Format = "zstd"
	Xz    Format = "xz"
	Bzip2 Format = "bzip2"
	Lz4   Format = "lz4"
)

// ByName returns the compression that a file's name claims, which need not be
// one that is read or written, and the name without that claim.
func ByName(name string) (f Format, stem string) {
	ext := filepath.Ext(name)
	switch strings.ToLower(ext) {
	case ".gz", ".bgz", ".gzip", ".bgzf":
		f = Gzip
	case ".zst", ".zstd":
		f = Zstd
	case ".xz":
		f = Xz
	case ".bz2", ".bzip2":
		f = Bzip2
	case ".lz4":
		f = Lz4
	case ".lzma":
		f = "lzma"
	case ".lz":
		f = "lzip"
	case ".lzo":
		f = "lzop"
	case ".br":
		f = "brotli"
	case ".sz", ".snappy":
		f = "snappy"
	case ".zz", ".zlib":
		f = "zlib"
	case ".zip":
		f = "zip"
	case ".7z":
		f = "7z"
	case ".rar":
		f = "rar"
	case ".tgz", ".tbz2", ".txz", ".tzst":
		f = "tar"
	default:
		if ext != ".Z" { // ".z" is as likely to be a coordinate
			return None, name
		}
		f = "compress"
	}
	return f, strings.TrimSuffix(name, ext)
}

// ForOutput returns the compression of an output of this name. A name that
// claims one that is not written is an error.
func ForOutput(name string) (Format, error) {
	switch f, _ := ByName(name); f {
	case None, Gzip, Zstd, Xz, Lz4:
		return f, nil
	default:
		return None, fmt.Errorf("%s: emsort does not write %s files; name the output .gz, .zst, .xz or .lz4, or pipe standard output into a compressor", name, f)
	}
}

// HeadBytes is how much of an input Recognize wants to see, if there is so much.
const HeadBytes = 4096

// An Expectation is what flags and names say that an input holds. Raw keys can
// start like a magic number by chance, and text cannot.
type Expectation int

// The expectations.
const (
	Anything Expectation = iota // the content decides
	Text                        // line mode, or a text format
	Binary                      // --format or the name says keys, or --record-size is given
)

// Content is what the start of an input shows.
type Content struct {
	Format Format
	// Need is the Room.Bytes in which the first frame is sure to be decoded.
	Need int
	// Note, if not empty, is a doubt that the user should hear of.
	Note string
}

// Codecs reads and writes compressed streams.
type Codecs interface {
	// Recognize judges an input by its head. The name only settles doubts. A
	// compression that is not read is an error, which the caller prefixes with
	// the name.
	Recognize(head []byte, name string, expect Expectation) (Content, error)

	// NewReader decodes src, which starts with the head that gave c. It decodes
	// ahead on goroutines of its own, but calls src only from within Read. Read
	// fills its buffer unless the data ends or fails.
	//
	// The errors of src are returned as they are; its own, such as a *RoomError,
	// start with name. Close frees the room, and leaves src open.
	NewReader(src io.Reader, name string, c Content, room Room) io.ReadCloser

	// NewWriter encodes to dst, in a format that ForOutput returned. It encodes
	// on goroutines of its own, which end by themselves, and calls dst only from
	// within Write and Close. It takes no memory before the first Write. Close
	// ends the stream, and leaves dst open.
	NewWriter(dst io.Writer, f Format, room Room) io.WriteCloser
}

// Package output takes a job's result from elements to a file: it checks that the
// place suits the format, then frames, encodes and compresses. Nothing changes at
// that place before the caller commits the File. The caller lends all memory.
package output

import (
	"errors"
	"fmt"
	"io"
	"os"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/compress"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/publish"
)

// An Output is where a result goes.
type Output struct {
	File        *publish.Output
	Compression compress.Format
	// Bare leaves out what a file of the format starts with.
	Bare bool
	// Aside, if not nil, goes around the elements.
	Aside *codec.Aside

	name    string // empty for the standard output
	bytes   io.Writer
	encoder io.Closer // nil without compression
}

// Create checks that an output can be written. A nil name is stdout. If compressible,
// the name says whether it is compressed.
func Create(disk *blockfile.Disk, name *string, stdout *os.File, tempDir string, compressible bool) (o *Output, err error) {
	if name == nil {
		return &Output{File: publish.Adopt(disk, stdout, "standard output")}, nil
	}
	o = &Output{name: *name}
	if compressible {
		if o.Compression, err = compress.ForOutput(*name); err != nil {
			return nil, err
		}
	}
	o.File, err = publish.Create(disk, *name, tempDir)
	return o, err
}

// CheckFormat makes sure that c's format suits what was asked for, and the output's
// place. The first input settles that format. isText is set for lines and tables.
func (o *Output) CheckFormat(c codec.Codec, asked codec.Options, isText bool, note func(string)) error {
	layout, err := c.Output()
	if err != nil {
		return err
	}
	convert := "--output-format %s"
	if isText { // -n also reads binary keys, and --output-format is of no use beside it
		convert += " in place of -n"
	}
	f, keys := layout.Format, layout.KeyType != "" && asked.RecordSize == 0
	named, namedType := codec.ByExtension(o.name), codec.TypeByExtension(o.name)
	unreadable, bothText := !f.IsText() && o.File.IsTerminal(), named.IsText() && f.IsText()
	switch {
	case unreadable && keys:
		return fmt.Errorf("will not write %s to a terminal; use -o FILE or "+convert, f, codec.Text)
	case unreadable:
		return errors.New("will not write records to a terminal; use -o FILE")
	case !keys || asked.Count: // only the name of a key file can claim what it will not hold
	case asked.OutputFormat == codec.Auto && named != codec.Auto && named != f && !bothText:
		note(fmt.Sprintf("%s is written as %s, like the input; "+convert+" converts it", o.name, f, named))
	case f == codec.Bin && namedType != "" && namedType != layout.KeyType:
		note(fmt.Sprintf("%s gets %s keys, whatever its name says; to read it, give --key-type %s", o.name, layout.KeyType, layout.KeyType))
	}
	return nil
}

// Start lends the output its write-behind, which it does not touch before the first
// element. It may turn to temp for room on the disk.
func (o *Output) Start(ring budget.Region, team *ram.Team, temp blockfile.Neighbour) {
	o.File.Start(ring)
	o.File.Beside(temp)
	o.File.Copy, o.bytes = team.Copy, o.File
}

// Compress must follow Start if there is a Compression.
func (o *Output) Compress(codecs compress.Codecs, room compress.Room) {
	encoder := codecs.NewWriter(o.bytes, o.Compression, room)
	o.bytes, o.encoder = encoder, encoder
}

// Bytes returns what takes text that is no element, once the output has started.
func (o *Output) Bytes() io.Writer { return o.bytes }

// IsPlainFile reports whether the bytes lie in a regular file as they were written.
func (o *Output) IsPlainFile() bool { return o.File.Seekable() && o.Compression == compress.None }

// NeedsCount reports whether c's format starts with the number of its elements, and
// there is no going back to fill that in.
func (o *Output) NeedsCount(c codec.Codec) bool {
	layout, _ := c.Output() // CheckFormat has seen it succeed
	return layout.Format.IsCounted() && !o.Bare && !o.IsPlainFile()
}

// Encode writes what produce puts out, in c's format and through stage. count, unless
// nil, knows the number of the elements by the time that the first comes.
func (o *Output) Encode(c codec.Codec, stage budget.Region, count func() int64, produce func(codec.Writer) error) error {
	target := codec.Output{Writer: o.bytes, Aside: o.Aside, Count: count}
	if count == nil {
		target.Patch = o.File.Patch
	}
	var w codec.Writer
	if o.Bare {
		w = c.NewWriter(o.bytes, stage)
	} else {
		w = codec.Frame(c, target, stage)
	}
	if err := produce(w); err != nil {
		return err
	}
	return w.Close()
}

// End writes the last bytes.
func (o *Output) End() error {
	if o.encoder == nil {
		return nil
	}
	return o.encoder.Close()
}

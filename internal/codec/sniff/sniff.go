// Package sniff tells what an input is from its name, its size and its first few
// KiB. Where those conflict or leave it open, it asks for --format: a wrong guess
// would give a wrong result without a word. It reads nothing itself.
package sniff

import (
	"bytes"
	"fmt"
	"slices"
	"unicode/utf8"

	"emsort/internal/codec"
	"emsort/internal/codec/compress"
	"emsort/internal/codec/keymap"
	"emsort/internal/codec/keytext"
	"emsort/internal/codec/stream"
)

// NpyMagic starts a .npy file.
const NpyMagic = "\x93NUMPY"

// maybeText is the stream.TextShare at which content with a key in it is text.
const maybeText = 0.6

// An Input is what can be seen of one before it is read.
type Input struct {
	Name string
	// Head is its first bytes, at most stream.HeadBytes.
	Head []byte
	// Size is stream.UnknownSize unless it is a plain file.
	Size int64
	// Encoding is what it was decompressed from, if anything.
	Encoding string
	// ZeroTerminated is -z.
	ZeroTerminated bool
}

// Look returns what can be seen of a stream. Its Head is lent from the stream.
func Look(in *stream.Stream, o codec.Options) (Input, error) {
	head, err := in.Head()
	return Input{in.Name(), head[:min(len(head), stream.HeadBytes)], in.Size(), in.Encoding(), o.ZeroTerminated}, err
}

func (in Input) ask(why string) error {
	return fmt.Errorf("%s: %s; say what it is with --format", in.Name, why)
}

// Keys returns the format of a list of keys: Text also for hex, which the first
// key tells. t is the type that flags or the name give, if any. A note, if not
// empty, is for the user.
func (in Input) Keys(t codec.KeyType) (f codec.Format, note string, err error) {
	f, err = in.byNameAndContent()
	if err != nil || f != codec.Bin || in.Size < 0 {
		return f, "", err
	}
	return in.rawOrSOSD(t)
}

func (in Input) byNameAndContent() (codec.Format, error) {
	named := codec.ByExtension(in.Name)
	npy := bytes.HasPrefix(in.Head, []byte(NpyMagic))
	switch {
	case len(in.Head) == 0 && named == codec.Auto:
		return codec.Text, nil
	case len(in.Head) == 0:
		return named, nil
	case npy && named != codec.Auto && named != codec.Npy:
		return "", in.ask("it starts like a .npy file, but its name says " + string(named))
	case npy:
		return codec.Npy, nil
	case named == codec.Npy:
		return "", in.ask("it lacks the magic number of a .npy file")
	case named == codec.SOSD:
		return codec.SOSD, nil
	}

	text, sure := in.LooksLikeText()
	switch {
	case named == codec.Bin && sure:
		return "", in.ask("its name says binary, but it looks like text")
	case named == codec.Bin:
		return codec.Bin, nil
	case in.foreign() != "":
		return "", fmt.Errorf("%s: it %s, or use --format bin if these are keys", in.Name, in.foreign())
	case text:
		return codec.Text, nil
	case in.isNamedCompressed():
		return "", in.ask("its name says it is compressed, but it is not")
	case in.hasKeysBetweenNULs():
		return "", fmt.Errorf("%s: it looks like keys that end with NUL; use -z, or --format bin if it is binary", in.Name)
	case named.IsText():
		return "", in.ask("its name says text, but it looks binary")
	}
	return codec.Bin, nil
}

// KeyFile reports whether an input that flags take for lines is recognisably a
// binary file of keys. Content alone never says so, since lines may hold any
// bytes. It fails for what is packed in a way that was not undone.
func (in Input) KeyFile() (bool, error) {
	if bytes.HasPrefix(in.Head, []byte(NpyMagic)) {
		return true, nil
	}
	text, _ := in.LooksLikeText()
	named := codec.ByExtension(in.Name)
	foreign := in.foreign()
	switch {
	case len(in.Head) == 0:
		return false, nil
	case !text && named != codec.Auto && !named.IsText():
		return true, nil
	case foreign != "":
		return false, fmt.Errorf("%s: it %s, or use --format text if these are lines", in.Name, foreign)
	case text:
		return false, nil
	case in.isNamedCompressed():
		return false, fmt.Errorf("%s: it is named as compressed, in a way that emsort does not read; unpack it, or use --format text if these are lines", in.Name)
	}
	return in.SOSDWidth(in.Size) > 0 && in.Size > 8, nil
}

func (in Input) isNamedCompressed() bool {
	f, _ := compress.ByName(in.Name)
	return f != compress.None && in.Encoding == ""
}

// LooksLikeText judges content. sure is false if a few binary keys could look
// the same by chance.
func (in Input) LooksLikeText() (text, sure bool) {
	head := in.Head
	odd := len(head)%4 != 0
	narrow, utf16 := stream.FromUTF16(head, !in.ZeroTerminated)
	switch {
	case utf16 && stream.TextShare(narrow) >= maybeText: // binary data that starts like the mark decodes to CJK
		head = narrow
	case !utf16 && in.ZeroTerminated:
		head = bytes.ReplaceAll(head, []byte{0}, []byte{'\n'})
	}
	share, keyed := stream.TextShare(head), hasKeyLine(head)
	controls := slices.ContainsFunc(head, stream.IsControl)
	clean := !controls && utf8.Valid(head[:max(len(head)-3, 0)])
	lines := bytes.ContainsAny(head, "\r\n")
	text = share >= stream.SurelyText || keyed && (share >= maybeText || !controls) || clean && (lines || odd)
	return text, share >= stream.SurelyText && (keyed || lines && share == 1)
}

func isNumber(line []byte) bool {
	syntax := keytext.Syntax{Map: keymap.New(codec.F64, codec.Little, false)}
	_, v := syntax.Parse(line)
	return v == keytext.Key
}

// hasKeyLine reports whether a whole line of head is a number.
func hasKeyLine(head []byte) bool {
	for line := range bytes.FieldsFuncSeq(head, func(c rune) bool { return c == '\n' || c == '\r' }) {
		if isNumber(line) {
			return true
		}
	}
	return false
}

// hasKeysBetweenNULs reports whether the head is two or more numbers, each with
// one NUL after it. Small binary keys have runs of NULs.
func (in Input) hasKeysBetweenNULs() bool {
	lines := bytes.Split(in.Head, []byte{0})
	lines = lines[:len(lines)-1]
	return len(lines) >= 2 && !slices.ContainsFunc(lines, func(line []byte) bool { return !isNumber(line) })
}

package format

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	// sniffBytes is how much of an input its content is judged by.
	sniffBytes = 4096
	// Content is text if surelyText of it is, or maybeText with a key among it.
	// Random bytes score under a half.
	surelyText, maybeText = 0.9, 0.6
	// fewKeys is the least count that is unlikely to be a key by chance.
	fewKeys = 32
)

// ByExtension returns the format that a name claims, or Auto.
func ByExtension(name string) Format {
	name = strings.ToLower(name[:len(name)-len(CompressionOf(name))])
	switch filepath.Ext(name) {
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

// foreign lists the magic numbers of files that would pass for raw keys.
var foreign = []struct{ magic, advice string }{
	{"\xfd7zXZ\x00", "is compressed with xz; pipe it through xz -dc"},
	{"BZh91AY&SY", "is compressed with bzip2; pipe it through bzip2 -dc"},
	{"\x04\x22\x4d\x18", "is compressed with lz4; pipe it through lz4 -dc"},
	{"PK\x03\x04", "is a zip archive, such as .xlsx or .npz; unpack it, or export the keys as text"},
	{"PAR1\x15", "is a Parquet file; export the keys as text or .npy"},
}

// textShare returns the part of head that is printable ASCII, white space, or
// letters of the two-byte range of UTF-8 and the marks that go with text.
func textShare(head []byte) float64 {
	text := 0
	for s := head; len(s) > 0; {
		c, n := utf8.DecodeRune(s)
		if c < 0x7f && !isControl(byte(c)) || n > 1 && (c < 0x800 || c>>8 == 0x20 || c == 0xfeff) {
			text += n
		}
		s = s[n:]
	}
	return float64(text) / float64(max(len(head), 1))
}

// hasKeyLine reports whether a whole line of head is a number.
func hasKeyLine(head []byte) bool {
	m := newKeyMap(F64, false, false)
	return slices.ContainsFunc(bytes.FieldsFunc(head, func(c rune) bool { return c == '\n' || c == '\r' }), func(line []byte) bool {
		_, v := m.parseKey(line, false)
		return v == isKey
	})
}

// looksLikeText judges content. sure is false if a few binary keys could look
// the same by chance.
func (o *Options) looksLikeText(head []byte) (text, sure bool) {
	head = head[:min(len(head), sniffBytes)]
	odd := len(head)%4 != 0
	if order, ok := utf16Order(head, !o.ZeroTerminated); ok {
		// Binary data can start like the mark, and decodes to CJK and the like.
		narrow := narrowUTF16(head, order)
		if textShare(narrow) >= maybeText {
			head = narrow
		}
	} else if o.ZeroTerminated {
		head = bytes.ReplaceAll(head, []byte{0}, []byte{'\n'})
	}
	share, keyed := textShare(head), hasKeyLine(head)
	clean := utf8.Valid(head[:max(len(head)-3, 0)]) && !slices.ContainsFunc(head, isControl)
	lines := bytes.ContainsAny(head, "\r\n")
	text = share >= surelyText || keyed && share >= maybeText || clean && (lines || odd) || keyed && !slices.ContainsFunc(head, isControl)
	return text, share >= surelyText && (keyed || lines && share == 1)
}

// sosdWidth returns the key width at which the first word of head counts the
// rest of size bytes, or 0. A permutation of 0 to n-1 that starts with n-1 does
// not count.
func sosdWidth(head []byte, size int64, t KeyType) int {
	if len(head) < 16 {
		return 0
	}
	count := binary.LittleEndian.Uint64(head)
	for _, width := range []int{8, 4} {
		if t != "" && t.Width() != width || size%int64(width) != 0 || count != uint64(size-8)/uint64(width) {
			continue
		}
		for keys := head[8:min(len(head), sniffBytes)]; len(keys) >= 8; keys = keys[8:] {
			if binary.LittleEndian.Uint64(keys) > count {
				return width
			}
		}
	}
	return 0
}

// detect returns the format of an input that starts with head. size is that of
// the data, or negative if unknown.
func (r *Reader) detect(head []byte, size int64) (Format, error) {
	o, named := &r.codec.Options, ByExtension(r.name)
	ask := func(why string) (Format, error) {
		return "", fmt.Errorf("%s: %s; say what it is with --format", r.name, why)
	}
	switch {
	case o.Format != Auto:
		return o.Format, nil
	case o.RecordSize > 0:
		return Bin, nil
	case len(head) == 0 && named == Auto:
		return Text, nil
	case len(head) == 0:
		return named, nil
	case bytes.HasPrefix(head, []byte(npyMagic)):
		if named != Auto && named != Npy {
			return ask("it starts like a .npy file, but its name says " + string(named))
		}
		return Npy, nil
	case named == Npy:
		return ask("it lacks the magic number of a .npy file")
	case named == SOSD:
		return SOSD, nil
	}

	text, sure := o.looksLikeText(head)
	switch {
	case text && named == Bin && sure:
		return ask("its name says binary, but it looks like text")
	case text && named != Bin:
		return Text, nil // or hex, which the first key tells
	case named == Bin:
	case CompressionOf(r.name) != "" && r.compression == "":
		return ask("its name says it is compressed, but it is not")
	default:
		for _, f := range foreign {
			if bytes.HasPrefix(head, []byte(f.magic)) {
				return "", fmt.Errorf("%s: it %s, or use --format bin if these are keys", r.name, f.advice)
			}
		}
		if named.IsText() {
			return ask("its name says text, but it looks binary")
		}
	}
	if width := sosdWidth(head, size, o.KeyType); width > 0 {
		if many := size >= int64(8+fewKeys*width); many && named == Auto {
			r.codec.noteOnce(topicSOSD, r.name+": read as SOSD, since its first word counts the rest; --format bin makes that word a key")
			return SOSD, nil
		} else if many || named == Auto {
			return ask(sosdDoubt)
		}
	}
	return Bin, nil
}

const sosdDoubt = "its first word counts the rest, so it may be sosd, not bin"

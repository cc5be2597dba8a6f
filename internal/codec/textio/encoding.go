package textio

import (
	"encoding/binary"
	"unicode/utf8"

	"emsort/internal/codec"
	"emsort/internal/codec/stream"
	"emsort/internal/kernel/ascii"
)

// An EncodingWatch gives one note if text that a locale is to order is not in UTF-8,
// as a spreadsheet's export often is not. It judges each input by the text from its
// first byte outside ASCII, wherever that is, and costs nothing from there on.
type EncodingWatch struct {
	note  func(string)
	noted bool
}

// NewEncodingWatch returns nil, which watches nothing, unless o is Collated.
func NewEncodingWatch(o codec.Options, env codec.Env) *EncodingWatch {
	if !o.Collated {
		return nil
	}
	return &EncodingWatch{note: env.Note}
}

// Over takes over in, and returns the same bytes.
func (w *EncodingWatch) Over(in *stream.Stream) *stream.Stream {
	if w == nil || w.noted {
		return in
	}
	judged := false
	return in.Filtered(func() ([]byte, error) {
		chunk, err := in.Peek()
		if in.Skip(len(chunk)); judged {
			return chunk, err
		}
		rest := skipASCII(chunk)
		if judged = len(rest) > 0; !w.noted && !startsAsUTF8(rest) {
			w.noted = true
			w.note(in.Name() + ": it is not in UTF-8, so --locale cannot tell its letters outside ASCII apart, nor can -u and --count; " +
				"iconv -t UTF-8 converts it, with -f and its encoding, such as WINDOWS-1252")
		}
		return chunk, err
	}, nil)
}

func skipASCII(text []byte) []byte {
	for len(text) >= 8 && binary.LittleEndian.Uint64(text)&(utf8.RuneSelf*ascii.Ones) == 0 {
		text = text[8:]
	}
	for len(text) > 0 && text[0] < utf8.RuneSelf {
		text = text[1:]
	}
	return text
}

// startsAsUTF8 allows text to end within a character.
func startsAsUTF8(text []byte) bool {
	for text = text[:min(len(text), stream.HeadBytes)]; utf8.FullRune(text); {
		r, size := utf8.DecodeRune(text)
		if r == utf8.RuneError && size == 1 {
			return false
		}
		text = text[size:]
	}
	return true
}

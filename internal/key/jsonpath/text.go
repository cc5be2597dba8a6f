package jsonpath

import (
	"bytes"
	"unicode/utf16"
	"unicode/utf8"

	"emsort/internal/kernel/ascii"
)

// Text is the key.Place of the text of a value: what a string stands for, and any
// other as it is written. Only a string with escapes needs room.
type Text struct{}

// Cut implements key.Place.
func (Text) Cut(value, room []byte) (text []byte, ok bool) {
	if len(value) < 2 || value[0] != '"' {
		return value, true
	}
	text = value[1 : len(value)-1]
	if bytes.IndexByte(text, '\\') < 0 {
		return text, true
	}
	if room == nil {
		return nil, false
	}
	for room = room[:0]; len(text) > 0; {
		plain := ascii.Find(text, 0, '\\')
		if room, text = append(room, text[:plain]...), text[plain:]; len(text) > 0 {
			r, size := readCharacter(text)
			room, text = utf8.AppendRune(room, r), text[size:]
		}
	}
	return room, true
}

// unescapesTo reports whether the inside of a string stands for want.
func unescapesTo(text []byte, want string) bool {
	var buf [utf8.UTFMax]byte
	for len(text) > 0 {
		next, size := text[:1], 1
		if text[0] == '\\' {
			var r rune
			r, size = readCharacter(text)
			next = utf8.AppendRune(buf[:0], r)
		}
		if len(want) < len(next) || want[:len(next)] != string(next) {
			return false
		}
		text, want = text[size:], want[len(next):]
	}
	return want == ""
}

// readCharacter reads an escape, or two that are a surrogate pair. Half a pair is
// encoded as U+FFFD, and a backslash that starts no escape stands for itself.
func readCharacter(text []byte) (r rune, size int) {
	if r, size = readEscape(text); size == 0 {
		return '\\', 1
	}
	if utf16.IsSurrogate(r) && at(text, size) == '\\' {
		second, more := readEscape(text[size:])
		if pair := utf16.DecodeRune(r, second); pair != utf8.RuneError {
			return pair, size + more
		}
	}
	return r, size
}

var shortEscapes = [256]byte{'"': '"', '\\': '\\', '/': '/', 'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t'}

// readEscape takes text that starts with a backslash. The size is 0 if no escape follows.
func readEscape(text []byte) (r rune, size int) {
	if c := shortEscapes[at(text, 1)]; c != 0 {
		return rune(c), 2
	}
	if len(text) < 6 || text[1] != 'u' {
		return 0, 0
	}
	for _, c := range text[2:6] {
		if !ascii.IsHexDigit(c) {
			return 0, 0
		}
		r = r<<4 | rune(ascii.HexValue(c))
	}
	return r, 6
}

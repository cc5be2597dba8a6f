package datetime

import (
	"bytes"
	"strings"

	"emsort/internal/kernel/ascii"
	"emsort/internal/key"
)

// A scanner reads the numbers and words of a time.
type scanner struct {
	text []byte
	at   int
}

// end is what peek returns past the text. It is no part of any time, nor of UTF-8.
const end = 0xff

func (s *scanner) peekAt(ahead int) byte {
	if at := uint(s.at + ahead); at < uint(len(s.text)) {
		return s.text[at]
	}
	return end
}

func (s *scanner) peek() byte  { return s.peekAt(0) }
func (s *scanner) atEnd() bool { return s.at == len(s.text) }

// take passes over c, if that is next.
func (s *scanner) take(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.at++
	return true
}

// takeAny passes over the next byte if it is in a set.
func (s *scanner) takeAny(set string) bool {
	return strings.IndexByte(set, s.peek()) >= 0 && s.take(s.peek())
}

// blanks passes over any, the two that do not break a line included. A NUL stands
// between the cells of one key.
func (s *scanner) blanks() (some bool) {
	for from := s.at; ; s.at++ {
		switch c := s.peek(); {
		case c == ' ' || c == '\t' || c == '\r' || c == 0:
		case c == 0xc2 && s.peekAt(1) == 0xa0:
			s.at++
		case c == 0xe2 && s.peekAt(1) == 0x80 && s.peekAt(2) == 0xaf:
			s.at += 2
		default:
			return s.at > from
		}
	}
}

// number reads all the figures that are next. Past 18, n is of no use.
func (s *scanner) number() (n, figures int) {
	at := s.at
	for ; at < len(s.text) && ascii.IsDigit(s.text[at]); at++ {
		n = 10*n + int(s.text[at]-'0')
	}
	figures, s.at = at-s.at, at
	return n, figures
}

// small reads a number of one or two figures.
func (s *scanner) small() (n int, ok bool) {
	n, figures := s.number()
	return n, figures == 1 || figures == 2
}

// word returns the letters that are next, and does not pass over them.
func (s *scanner) word() []byte {
	n := 0
	for ascii.IsLetter(s.peekAt(n)) {
		n++
	}
	return s.text[s.at:][:n]
}

// takeWord passes over the next word if it is one of these, in any case.
func (s *scanner) takeWord(choices ...string) bool {
	word := s.word()
	if !key.IsSpelled(word, choices) {
		return false
	}
	s.at += len(word)
	return true
}

var (
	months   = []string{"january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november", "december"}
	weekdays = []string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}
)

// name passes over one of names, or three or more of its first letters, and
// returns its number from 1, or 0.
func (s *scanner) name(names []string) int {
	word := s.word()
	if len(word) < 3 {
		return 0
	}
	a, b, c := word[0]|0x20, word[1]|0x20, word[2]|0x20
	for i, name := range names {
		if name[2] == c && name[1] == b && name[0] == a && (len(word) == 3 || len(word) <= len(name) && bytes.EqualFold(word, []byte(name[:len(word)]))) {
			s.at += len(word)
			return i + 1
		}
	}
	return 0
}

// atBoundary reports whether a time can end here.
func (s *scanner) atBoundary() bool {
	switch c := s.peek(); c {
	case '.', ':', '/', '-', '+', '_':
		return s.peekAt(1) == ' ' || s.peekAt(1) == end
	default:
		return !ascii.IsAlnum(c)
	}
}

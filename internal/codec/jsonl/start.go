package jsonl

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"

	"emsort/internal/codec"
	"emsort/internal/codec/stream"
	"emsort/internal/codec/textio"
)

const (
	space = " \t\r\n"
	// startBytes is the most of an input that its first value is sought in.
	startBytes = 64 << 10
)

// A start is the front of an input, from its first value on.
type start struct {
	text []byte
	// value is nil unless that is JSON, and ends within text.
	value []byte
}

func startOf(head []byte, o codec.Options) start {
	s := start{text: bytes.TrimLeft(head, space)}
	for textio.Prefixes(o.Comments).Start(s.text) {
		_, rest, _ := bytes.Cut(s.text, []byte{o.Terminator()})
		s.text = bytes.TrimLeft(rest, space)
	}
	s.text = s.text[:min(len(s.text), startBytes)]
	var value json.RawMessage
	if json.NewDecoder(bytes.NewReader(s.text)).Decode(&value) == nil {
		s.value = value
	}
	return s
}

func (s start) opens(bracket byte) bool { return len(s.text) > 0 && s.text[0] == bracket }

// rest returns what follows the value in its line.
func (s start) rest() []byte {
	rest, _, _ := bytes.Cut(s.text[len(s.value):], []byte("\n"))
	return bytes.TrimRight(rest, space)
}

// isJSON tells JSON from a table, whose title or header may start with a bracket too.
// A first line that is damaged further on is still JSON.
func (s start) isJSON() bool {
	if !s.opens('{') && !s.opens('[') {
		return false
	}
	if s.value != nil && len(s.rest()) == 0 {
		return true
	}
	tokens := json.NewDecoder(bytes.NewReader(s.text))
	_, _ = tokens.Token() // the bracket
	second, _ := tokens.Token()
	if s.opens('[') {
		return second == json.Delim('{') || second == json.Delim('[') && s.value == nil
	}
	_, isName := second.(string)
	return isName && bytes.HasPrefix(bytes.TrimLeft(s.text[tokens.InputOffset():], space), []byte(":"))
}

// checkStart fails if an input is JSON, but evidently not a value to a line.
func (c *jsonCodec) checkStart(in *stream.Stream) error {
	head, err := in.Head()
	if err != nil {
		return err
	}
	s := startOf(head, c.options.Options)
	spansLines := bytes.IndexByte(s.value, c.options.Terminator()) >= 0
	if s.opens('[') && s.isJSON() {
		if spansLines || !slices.ContainsFunc(c.rules, func(r *rule) bool { return r.path.StartsWithIndex() }) {
			return errArray(in.Name())
		}
		c.firstArray = in.Name()
	}
	switch rest := s.rest(); {
	case spansLines || s.opens('{') && s.value == nil && len(s.rest()) == 1:
		return fmt.Errorf("%s: its first object spans several lines; jq -c . puts each on one", in.Name())
	case s.value == nil || !bytes.HasPrefix(bytes.TrimLeft(rest, space), s.text[:1]):
		return nil
	case rest[0] == '\r':
		return fmt.Errorf(`%s: its lines end with CR alone; tr '\r' '\n' converts them`, in.Name())
	}
	return fmt.Errorf("%s: its first line has several values; jq -c . puts each on its own", in.Name())
}

func errArray(name string) error {
	return fmt.Errorf("%s: it is a JSON array, not an object on each line; jq -c '.[]' turns it into lines", name)
}

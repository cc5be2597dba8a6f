// Package commands is the text of emsort pq: it runs lines such as "push 7" on a
// queue, and prints what is popped. A Filter takes 90 KiB, and allocates nothing
// for a line.
package commands

import (
	"bytes"
	"fmt"
	"strconv"

	"emsort/internal/codec"
	"emsort/internal/codec/decimal"
	"emsort/internal/codec/stream"
)

// A Verb is what a line for the priority queue asks for.
type Verb int

// The verbs. A blank line or a comment is Nothing.
const (
	Nothing Verb = iota
	Push
	Pop
	Delete
)

// A Command is one line for the priority queue. Arg is a key, or for Pop a count.
type Command struct {
	Verb Verb
	Arg  uint64
}

// Parse reads "push KEY", "pop [N]" or "delete KEY".
func Parse(line []byte) (c Command, err error) {
	line = bytes.TrimSpace(bytes.TrimPrefix(line, []byte(stream.ByteOrderMark)))
	if len(line) == 0 || line[0] == '#' {
		return c, nil
	}
	verb, arg := line, line[:0]
	if i := bytes.IndexAny(line, " \t"); i >= 0 {
		verb, arg = line[:i], bytes.TrimSpace(line[i:])
	}
	switch string(verb) {
	case "push":
		c.Verb = Push
	case "delete":
		c.Verb = Delete
	case "pop":
		if c.Verb = Pop; len(arg) == 0 {
			return Command{Pop, 1}, nil
		}
	default:
		return c, fmt.Errorf("%s is no command; use push KEY, pop [N] or delete KEY", codec.Quote(line))
	}
	if c.Arg, err = strconv.ParseUint(string(bytes.TrimPrefix(arg, []byte("+"))), 10, 64); err != nil {
		return Command{}, fmt.Errorf("%s: %s takes one whole number from 0 to 18446744073709551615", codec.Quote(line), verb)
	}
	return c, nil
}

const barePop = "pop\n"

// barePops returns how many times text starts with barePop.
func barePops(text []byte) (n int) {
	for ; len(text) >= len(barePop) && string(text[:len(barePop)]) == barePop; n++ {
		text = text[len(barePop):]
	}
	return n
}

// plainRoom is the bytes that parsePlain may look at.
const plainRoom = len("delete ") + decimal.Room

// parsePlain is a faster twin of Parse, for a line as programs write it: one space,
// bare digits, and LF or CR LF. It returns the line's length, or 0 for any other.
func parsePlain(p *[plainRoom]byte) (c Command, n int) {
	switch {
	case string(p[:5]) == "push ":
		c.Verb, n = Push, 5
	case string(p[:7]) == "delete ":
		c.Verb, n = Delete, 7
	case string(p[:4]) == "pop ":
		c.Verb, n = Pop, 4
	case string(p[:5]) == "pop\r\n":
		return Command{Pop, 1}, 5
	default:
		return c, 0
	}
	var digits int
	c.Arg, digits = decimal.Scan((*[decimal.Room]byte)(p[n:]))
	if n += digits; p[n] == '\r' {
		n++
	}
	if digits == 0 || p[n] != '\n' {
		return c, 0
	}
	return c, n + 1
}

package jsonl

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"emsort/internal/codec"
	"emsort/internal/codec/checked"
	"emsort/internal/kernel/order"
	"emsort/internal/key"
	"emsort/internal/key/jsonpath"
	"emsort/internal/key/number"
	"emsort/internal/key/sortkey"
)

// A rule is the checked.Rule of one path.
type rule struct {
	key  sortkey.Key
	path jsonpath.Path
	// values is nil unless the reading has a rule of its own, for those that are not missing.
	values *checked.Value
	// longestEscaped is the longest string that there is room to unescape.
	longestEscaped int

	// seen is the most that a line has shown. others holds the paths of the first lines.
	seen   sight
	others []string
}

// A sight is what a line that is not bad shows of a path.
type sight uint8

const (
	noLine sight = iota
	lineWithout
	lineWith
)

func sightOf(value []byte) sight { return lineWithout + sight(min(len(value), 1)) }

// The paths that an error lists are up to mostListed, from up to listedLines.
const mostListed, listedLines = 50, 100

func (r *rule) Settle(first [][]byte) {
	var values [][]byte
	isThere := false
	for i, line := range first {
		value, err := r.find(line)
		if isThere = isThere || len(value) > 0; err == nil && !isThere && i < listedLines {
			r.others = jsonpath.AppendPaths(r.others, line, mostListed)
		}
		if !jsonpath.IsMissing(value) {
			values = append(values, value)
		}
	}
	if r.values != nil {
		r.values.Settle(values)
	}
}

// find fails unless the line has a value at the path that can be a key, or has none.
func (r *rule) find(line []byte) (value []byte, err error) {
	value, err = r.path.Find(line)
	cause := ""
	switch {
	case len(value) == 0:
		return nil, err
	case value[0] == '{':
		cause = "an object, which has no order; add the name of one of its fields to the path"
	case value[0] == '[':
		cause = "an array, which has no order; add the number of one of its elements to the path, from 0"
	case value[0] == '"' && len(value) > r.longestEscaped && bytes.IndexByte(value, '\\') >= 0:
		cause = "a string with escapes that is longer than M/32; raise -M"
	case value[0] != '"' && !(number.Scientific{}).IsExact(value):
		cause = "a number whose exponent has more than 14 digits"
	default:
		return value, nil
	}
	return nil, fmt.Errorf("has at %s %s", r.name(), cause)
}

func (r *rule) name() string { return codec.Quote([]byte(r.key.Name)) }

func (r *rule) Judge(line []byte) key.Verdict {
	value, err := r.find(line)
	verdict := key.Ordinary
	switch {
	case err != nil:
		return key.Bad
	case sightOf(value) > r.seen:
		verdict = key.Novel
	}
	if r.checks(value) {
		verdict = max(verdict, r.values.Judge(value))
	}
	return verdict
}

func (r *rule) checks(value []byte) bool { return r.values != nil && !jsonpath.IsMissing(value) }

func (r *rule) CountOrdinary(text []byte, lines []order.Span) int {
	// The values take the place of the lines, and lineOf says whose each is.
	var lineOf [order.Batch]uint16
	values, count := lines[:0], len(lines)
	for i, span := range lines {
		value, err := r.find(order.Cut(text, span))
		if err != nil || sightOf(value) > r.seen {
			count = i
			break
		}
		if r.checks(value) {
			lineOf[len(values)], values = uint16(i), append(values, order.NewSpan(cap(text)-cap(value), len(value)))
		}
	}
	if len(values) > 0 {
		if ordinary := r.values.CountOrdinary(text, values); ordinary < len(values) {
			return int(lineOf[ordinary])
		}
	}
	return count
}

func (r *rule) Learn(line []byte, where string) error {
	value, _ := r.find(line)
	if r.seen = max(r.seen, sightOf(value)); r.checks(value) {
		return r.values.Learn(value, where)
	}
	return nil
}

func (r *rule) Fault(line []byte) string {
	value, err := r.find(line)
	if err != nil {
		return codec.Quote(line) + " " + err.Error()
	}
	return r.values.Fault(value)
}

func (r *rule) Finish(note func(string)) error {
	switch {
	case r.seen == lineWithout:
		return r.errAbsent()
	case r.values != nil:
		return r.values.Finish(note)
	}
	return nil
}

// errAbsent is for a path that no line has.
func (r *rule) errAbsent() error {
	cause := "no line has " + r.name()
	switch {
	case slices.Contains(r.others, r.key.Spec):
		return fmt.Errorf("%s; for the field %s, put a colon after its name", cause, codec.Quote([]byte(r.key.Spec)))
	case len(r.others) == 0:
		return errors.New(cause + ", and the first lines have no fields")
	}
	listed := make([]string, len(r.others))
	for i, path := range r.others {
		// A backslash is shown as it has to be typed.
		listed[i] = strings.ReplaceAll(codec.Quote([]byte(path)), `\\`, `\`)
	}
	if len(listed) >= mostListed {
		listed = append(listed, "and maybe more")
	}
	return fmt.Errorf("%s; the fields of the first lines are %s", cause, strings.Join(listed, ", "))
}

// Package jsonpath has the keys of lines of JSON: a Path is the place of a value,
// and ByType and AsText are the ways to read one.
//
// A value is found whenever it is needed, by a pass over the line as far as its
// end. gjson finds it in the plain way, and encoding/json says whether the line is
// JSON. Their tuned twin does both at once and allocates nothing. It leaves them
// only the lines that are not JSON, or are nested very deeply. Once a line has been
// checked, vector instructions pass over 64 bytes of it at a time.
package jsonpath

import (
	"strconv"
	"strings"
)

// A Path is the key.Place of a value in a line of JSON. Its text is the value as it
// is written, or empty if the line has none. Of two members with one name, the
// first counts.
type Path []step

// A step leads into an object, or if it is a number into an array too.
type step struct {
	name string
	// index is negative unless the name is a number.
	index int
	// quoted is nil unless the name is short, and needs no escape.
	quoted *[vectorBytes]byte
}

// Parse reads names with dots between them. A backslash before a dot or another
// backslash makes that a part of the name.
func Parse(path string) (p Path) {
	var name []byte
	for i := 0; i <= len(path); i++ {
		switch {
		case i == len(path) || path[i] == '.':
			p, name = append(p, newStep(string(name))), nil
		case strings.HasPrefix(path[i:], `\.`) || strings.HasPrefix(path[i:], `\\`):
			i++
			fallthrough
		default:
			name = append(name, path[i])
		}
	}
	return p
}

func newStep(name string) step {
	s := step{name: name, index: -1}
	if index, err := strconv.Atoi(name); err == nil && strconv.Itoa(index) == name {
		s.index = index
	}
	quoted := []byte(`"` + name + `"`)
	if end, escaped := skipString(quoted, 0); end == len(quoted) && end <= vectorBytes && !escaped {
		s.quoted = new([vectorBytes]byte)
		copy(s.quoted[:], quoted)
	}
	return s
}

// spell writes a name as Parse reads it.
var spell = strings.NewReplacer(`\`, `\\`, `.`, `\.`).Replace

// StartsWithIndex reports whether the path can lead into a line that is an array.
func (p Path) StartsWithIndex() bool { return p[0].index >= 0 }

// Cut implements key.Place, for a line that has passed Find.
func (p Path) Cut(line, _ []byte) (value []byte, ok bool) {
	if value, sure := p.walk(line, hasVectors && cap(line)-len(line) >= vectorSlack); sure {
		return value, true
	}
	return p.lookUp(line), true
}

// Find is Cut for a line that may be bad. It fails unless the line is JSON up to
// the comma or bracket after the value, or to its end if it has no value there.
func (p Path) Find(line []byte) (value []byte, err error) {
	if value, sure := p.walk(line, false); sure && (len(value) > 0 || isOneValue(line)) {
		return value, nil
	}
	return p.findPlainly(line)
}

// IsMissing reports whether a value is null or absent.
func IsMissing(value []byte) bool { return len(value) == 0 || value[0] == 'n' }

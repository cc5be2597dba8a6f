// Package shape generates the kinds of file that people sort: genome intervals,
// edge lists, URLs, words, tables, binary records and more.
//
// A shape and a count always give the same bytes, and a smaller count gives a
// prefix of a larger one. Memory is a few megabytes, at any count.
package shape

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"strings"
)

// A Shape is a kind of file.
type Shape struct {
	Name string
	// Count is the number of elements in a file of the usual size.
	Count int
	// Header comes before the elements, and is not counted.
	Header string
	// element appends the i-th element.
	element func(dst []byte, i int, rng *rand.Rand) []byte
}

const tableHeader = "id,name,country,population,area\n"

// The shapes. Quoted and Unquoted hold the same rows, but for the quoting.
var (
	Intervals = Shape{Name: "intervals", Count: 10_000_000, element: interval}
	Edges     = Shape{Name: "edges", Count: 20_000_000, element: edge}
	URLs      = Shape{Name: "urls", Count: 6_000_000, element: url}
	Words     = Shape{Name: "words", Count: 30_000_000, element: word}
	Hashes    = Shape{Name: "hashes", Count: 10_000_000, element: hash}
	Scores    = Shape{Name: "scores", Count: 8_000_000, element: score}
	Events    = Shape{Name: "events", Count: 30_000, element: event}
	PValues   = Shape{Name: "p-values", Count: 5_000_000, element: pValue}
	Sizes     = Shape{Name: "sizes", Count: 5_000_000, element: size}
	Quoted    = Shape{Name: "quoted", Count: 8_000_000, Header: tableHeader, element: place(`"`, ", ")}
	Unquoted  = Shape{Name: "unquoted", Count: 8_000_000, Header: tableHeader, element: place("", " of ")}

	Pairs       = records("pairs", 16)
	Records100  = records("records-100", 100)
	Records3000 = records("records-3000", 3000)
)

// All returns every shape.
func All() []Shape {
	return []Shape{Intervals, Edges, URLs, Words, Hashes, Scores, Events, PValues, Sizes, Quoted, Unquoted, Accented, Cyrillic, CJK, Variants, Pairs, Records100, Records3000}
}

// Named returns the shape of that name.
func Named(name string) (Shape, error) {
	var names []string
	for _, s := range All() {
		if s.Name == name {
			return s, nil
		}
		names = append(names, s.Name)
	}
	return Shape{}, fmt.Errorf("%q is not one of %s", name, strings.Join(names, ", "))
}

// Scaled returns the number of elements in a file of scale times the usual size.
func (s Shape) Scaled(scale float64) int { return int(scale * float64(s.Count)) }

// Write writes the header and count elements.
func (s Shape) Write(w io.Writer, count int) error {
	const batch = 1 << 20
	rng := rand.New(rand.NewPCG(1, 2))
	buf := append(make([]byte, 0, 2*batch), s.Header...)
	for i := range count {
		if len(buf) >= batch {
			if _, err := w.Write(buf); err != nil {
				return err
			}
			buf = buf[:0]
		}
		buf = s.element(buf, i, rng)
	}
	_, err := w.Write(buf)
	return err
}

// WriteFile is Write to a new file.
func (s Shape) WriteFile(path string, count int) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(s.Write(f, count), f.Close())
}

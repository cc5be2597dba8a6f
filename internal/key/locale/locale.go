// Package locale finds a compiled glibc locale as setlocale does, and reads from
// it what GNU sort uses. It has no table of its own.
//
// It takes only UTF-8, and only the files of glibc 2.28 and later. A file that is
// damaged, or that glibc might read another way, is an error. Loading reads a
// dozen small files, and maps and checks the collation: about 0.7 MB, which
// stays mapped.
package locale

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"emsort/internal/kernel/ascii"
	"emsort/internal/key/collate"
)

// A Locale is what bears on the order of lines.
type Locale struct {
	// Collation is nil where text goes by its bytes.
	Collation *collate.Table
	// Point and Thousands are the marks in numbers, of any length.
	Point, Thousands string
	// Months has their short names.
	Months [12]string
	// KeepsSmallI is set where the capital of i is not in ASCII. In all else, single
	// bytes have the classes and the capitals of the C locale.
	KeepsSmallI bool
}

// C returns the C locale.
func C() *Locale {
	return &Locale{Point: ".", Months: [...]string{"Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"}}
}

// ErrMissing says that a locale is not installed.
var ErrMissing = errors.New("it is not installed")

// An Error is about the locale of one category.
type Error struct {
	Category Category
	Err      error
}

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// Load reads the wanted categories, and leaves the others as in C. Like setlocale
// it fails, with an Error, unless every category has a locale.
func (p Places) Load(nameOf func(Category) string, wanted ...Category) (*Locale, error) {
	l, s := C(), &search{Places: p}
	defer s.close()
	for _, c := range categories {
		name := nameOf(c)
		if IsC(name) {
			continue
		}
		f, err := s.find(name, c)
		if err == nil && slices.Contains(wanted, c) {
			err = f.blame(l.read(f))
		}
		if err != nil {
			return nil, &Error{c, err}
		}
	}
	return l, nil
}

// LoadNamed reads all of one locale.
func (p Places) LoadNamed(name string) (*Locale, error) {
	return p.Load(func(Category) string { return name }, Classes, Numbers, Time, Collation)
}

// IsC reports whether a name stands for the locale that is built into glibc.
func IsC(name string) bool { return name == "C" || name == "POSIX" }

// IsBytewise reports whether a name stands for C, or for C with UTF-8.
func IsBytewise(name string) bool {
	return IsC(name) || strings.HasPrefix(name, "C.") && SaysUTF8(name)
}

// Setting returns the locale that the environment gives a category, and the
// variable that does so.
func Setting(getenv func(string) string, c Category) (variable, name string) {
	for _, variable := range []string{"LC_ALL", c.Name, "LANG"} {
		if name := getenv(variable); name != "" {
			return variable, name
		}
	}
	return "", "C"
}

func (l *Locale) read(f *file) error {
	if f.codeset != "UTF-8" {
		return fmt.Errorf("its character set is %q, not UTF-8", f.codeset)
	}
	switch f.Category {
	case Classes:
		return l.readClasses(f)
	case Numbers:
		l.Point, l.Thousands = f.text(0), f.text(1)
		if l.Point == "" || l.Point == l.Thousands || strings.ContainsFunc(l.Point+l.Thousands, isPartOfNumber) {
			return errors.New("its marks in numbers are of an unknown kind")
		}
	case Time:
		const firstMonth = 14
		for i := range l.Months {
			l.Months[i] = f.text(firstMonth + i)
		}
	case Collation:
		return l.readCollation(f)
	}
	return f.err
}

// isPartOfNumber is true of what could be mistaken for a sign, a figure or a unit.
func isPartOfNumber(r rune) bool { return r < 0x80 && !strings.ContainsRune(".,'", r) }

func (l *Locale) readClasses(f *file) error {
	// Both tables start at the byte -128.
	const before, blank, alphanumeric, printable = 128, 0x0001, 0x0008, 0x4000
	classes, capitals := f.item(0), f.item(1)
	if len(classes) < 2*(before+256) || len(capitals) < 4*(before+256) {
		return cmp.Or(f.err, errDamaged)
	}
	l.KeepsSmallI = binary.LittleEndian.Uint32(capitals[4*(before+'i'):]) == 'i'
	for c := range uint32(256) {
		class, capital := binary.LittleEndian.Uint16(classes[2*(before+c):]), binary.LittleEndian.Uint32(capitals[4*(before+c):])
		if c-'a' < 26 && (c != 'i' || !l.KeepsSmallI) {
			capital += 'a' - 'A'
		}
		if capital != c || (class&blank != 0) != (c == ' ' || c == '\t') || (class&printable != 0) != (' ' <= c && c <= '~') ||
			(class&alphanumeric != 0) != ascii.IsAlnum(byte(c)) {
			return errors.New("its classes of characters are of an unknown kind")
		}
	}
	return nil
}

func (l *Locale) readCollation(f *file) (err error) {
	levels := f.item(0)
	if len(levels) < 4 {
		return cmp.Or(f.err, errDamaged)
	}
	p := collate.Parts{Levels: int(binary.LittleEndian.Uint32(levels))}
	if p.Levels == 0 {
		return nil
	}
	p.Rules, p.Firsts, p.Weights, p.Lists, p.Ranges = f.item(1), f.item(2), f.item(3), f.item(4), f.item(5)
	if f.err != nil {
		return f.err
	}
	l.Collation, err = collate.NewTable(p)
	return err
}

// Describe writes all that decides the order, for a digest.
func (l *Locale) Describe(w io.Writer) {
	_, _ = fmt.Fprintf(w, "%q %q %q %t", l.Point, l.Thousands, l.Months, l.KeepsSmallI)
	if l.Collation != nil {
		p := l.Collation.Parts
		for _, part := range [][]byte{{byte(p.Levels)}, p.Rules, p.Firsts, p.Weights, p.Lists, p.Ranges} {
			_, _ = fmt.Fprintf(w, " %d ", len(part))
			_, _ = w.Write(part)
		}
	}
}

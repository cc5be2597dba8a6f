package datetime

import (
	"encoding/binary"
	"sync/atomic"

	"emsort/internal/kernel/ascii"
)

// This file is the faster twin of the parser. The shape of a value is its text with a
// 0 for each figure. Values of one shape have their numbers in the same places, and
// agree in all else, so the parser has to see only the first.

// A part is a number of one or two figures.
type part uint8

const (
	centuryPart part = iota
	yearPart
	monthPart
	dayPart
	hourPart
	minutePart
	secondPart
	offsetHourPart
	offsetMinutePart
	parts
)

// A layout is where the parser has found the numbers of a value, and what its words mean.
type layout struct {
	// ends has the offset after each part, or 0 if there is none.
	ends [parts]uint8
	// fraction is the offset of that of a second, which has so many places.
	fraction, places uint8
	// halves is set by AM or PM, and west by an offset with a minus.
	halves, west bool
	// shift is the seconds that PM and the name of a zone add.
	shift int32
	// rare is set for a value that needs more than this, such as a week.
	rare bool
}

const (
	// A shape has up to longWords. Most have no more than shortWords, and cost less.
	shortWords, longWords = 3, 5
	longestShape          = 8 * longWords

	// Names of months and weekdays make some hundred shapes of one way to write times.
	formBits, formProbes = 11, 4
)

type shape [longWords]uint64

// numbers holds, at the offset after each figure, what that makes with any figure before
// it. At offset 0 it holds 0.
type numbers [64]uint8

// A form reads the values of one shape.
type form struct {
	shape shape
	size  int
	layout
	// month and day are 0 unless the shape tells them, by a name or by leaving them out.
	month, day int
	lastHour   int
	traits     traits
}

// forms is a hash table that all workers add to. Nothing leaves it.
type forms [1 << formBits]atomic.Pointer[form]

// A split is a value as its shape and its numbers.
type split struct {
	shape   shape
	numbers numbers
	// These are set by match.
	year, month, day int
}

// fronts has the masks of the words of a value of each size.
var fronts = func() (masks [longestShape + 1]shape) {
	for size := range masks {
		for i := range size {
			masks[size][i/8] |= 0xff << (i % 8 * 8)
		}
	}
	return masks
}()

// find splits a text of up to longestShape bytes into r. It returns the form of that
// shape, or else a slot for it, if one is free.
func (t *forms) find(text []byte, r *split) (f *form, free *atomic.Pointer[form]) {
	size, masks := len(text), &fronts[len(text)]
	if cap(text) < longestShape {
		text = append(make([]byte, 0, longestShape), text...)
	}
	padded := (*[longestShape]byte)(text[:longestShape])
	s, before := &r.shape, uint64(0)
	splitWord := func(i int) {
		word := binary.LittleEndian.Uint64(padded[8*i:]) & masks[i]
		marks := ascii.MarkRange(word, '0', '9')
		figures := word & (marks>>3 - marks>>7)
		binary.LittleEndian.PutUint64(r.numbers[8*i+1:], figures+10*(figures<<8|before>>56))
		s[i], before = word^figures, figures
	}
	splitWord(0)
	splitWord(1)
	splitWord(2)
	if s[3], s[4] = 0, 0; size > 8*shortWords {
		splitWord(3)
		splitWord(4)
	}
	const odd = 0x9e3779b97f4a7c15
	hash := (s[0] + 3*s[1] + 9*s[2] + 5*s[3] + s[4]) * odd >> (64 - formBits)
	for i := range uint64(formProbes) {
		slot := &t[(hash+i)%uint64(len(t))]
		if f = slot.Load(); f == nil {
			return nil, slot
		}
		if (f.shape[0]^s[0])|(f.shape[1]^s[1])|(f.shape[2]^s[2])|(f.shape[3]^s[3])|(f.shape[4]^s[4])|uint64(f.size^size) == 0 {
			return f, nil
		}
	}
	return nil, nil
}

// add keeps the form of the value that p has read. first, unless 0, says how all dates
// that start with two small numbers are read.
func (t *forms) add(p *parser, first traits) {
	const ordered = knownFirst | eitherFirst | sameFirst
	if len(p.text) > longestShape || p.layout.rare || !p.atEnd() || p.traits&ordered != 0 && first == 0 {
		return
	}
	var r split
	_, free := t.find(p.text, &r)
	if free == nil {
		return
	}
	f := &form{shape: r.shape, size: len(p.text), layout: p.layout, traits: p.traits, lastHour: 23}
	if p.traits&ordered != 0 {
		if f.traits = f.traits&^ordered | first; first == dayFirst {
			f.ends[monthPart], f.ends[dayPart] = f.ends[dayPart], f.ends[monthPart]
		}
	}
	if f.ends[monthPart] == 0 {
		f.month = p.month
	}
	if f.ends[dayPart] == 0 {
		f.day = p.day
	}
	if f.halves {
		f.lastHour = 12
	}
	free.CompareAndSwap(nil, f)
}

// match splits a value into r, and returns its form. It returns nil for what it leaves
// to the parser: a new shape, or a number that is out of its usual range.
func (t *forms) match(text []byte, r *split) *form {
	if len(text) > longestShape {
		return nil
	}
	f, _ := t.find(text, r)
	if f == nil {
		return nil
	}
	spare := (f.lastHour - f.get(r, hourPart)) | (59 - f.get(r, minutePart)) | (59 - f.get(r, secondPart)) |
		(23 - f.get(r, offsetHourPart)) | (59 - f.get(r, offsetMinutePart))
	if r.year, r.month, r.day = 100*f.get(r, centuryPart)+f.get(r, yearPart), f.month+f.get(r, monthPart), f.day+f.get(r, dayPart); f.traits&shortYear != 0 {
		r.year = widen(f.get(r, yearPart))
	}
	if spare < 0 || !exists(r.year, r.month, r.day) {
		return nil
	}
	return f
}

func (f *form) get(r *split, p part) int { return int(r.numbers[f.ends[p]%uint8(len(r.numbers))]) }

// digit returns the only one, going upwards, of a value that has matched.
func (f *form) digit(text []byte, r *split) uint64 {
	hour := f.get(r, hourPart)
	hour -= 12 * int(ascii.Bit(hour == 12)&ascii.Bit(f.halves))
	minutes := 60*hour + f.get(r, minutePart)
	if f.ends[offsetHourPart] != 0 {
		minutes += (60*f.get(r, offsetHourPart) + f.get(r, offsetMinutePart)) * (2*int(ascii.Bit(f.west)) - 1)
	}
	var micro uint64
	for i := range f.places {
		micro += uint64(text[f.fraction+i]-'0') * placeMicros[i]
	}
	return firstDigit(days(r.year, r.month, r.day)*secondsPerDay+int64(60*minutes+f.get(r, secondPart))+int64(f.shift), micro)
}

// placeMicros is the microseconds in each decimal place of a second.
var placeMicros = [microPlaces]uint64{1e5, 1e4, 1e3, 1e2, 1e1, 1}

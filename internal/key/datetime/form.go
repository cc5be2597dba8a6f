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
	traits     traits
}

// forms is a hash table that all workers add to. Nothing leaves it.
type forms [1 << formBits]atomic.Pointer[form]

// split finds the shape and the numbers of a text of up to longestShape bytes.
func split(text []byte, s *shape, n *numbers) (hash uint64) {
	size := len(text)
	if cap(text) < longestShape {
		text = append(make([]byte, 0, longestShape), text...)
	}
	padded, words := (*[longestShape]byte)(text[:longestShape]), shortWords
	if size > 8*shortWords {
		words = longWords
	}
	var before uint64
	for i := range s[:words] {
		word := binary.LittleEndian.Uint64(padded[8*i:]) & binary.LittleEndian.Uint64(fronts[longestShape-size+8*i:])
		figures := word & (ascii.MarkRange(word, '0', '9') >> 7 * 0x0f)
		binary.LittleEndian.PutUint64(n[8*i+1:], figures+10*(figures<<8|before>>56))
		s[i], before = word^figures, figures
		hash = (hash ^ hash>>32 ^ s[i]) * 0x9e3779b97f4a7c15
	}
	return hash >> (64 - formBits)
}

// fronts has longestShape bytes of ones and then as many of zeros, to cut masks from.
var fronts = func() (masks [2 * longestShape]byte) {
	for i := range longestShape {
		masks[i] = 0xff
	}
	return masks
}()

// add keeps the form of the value that p has read. first, unless 0, says how all dates
// that start with two small numbers are read.
func (t *forms) add(p *parser, first traits) {
	const ordered = knownFirst | eitherFirst | sameFirst
	if len(p.text) > longestShape || p.layout.rare || !p.atEnd() || p.traits&ordered != 0 && first == 0 {
		return
	}
	f := form{size: len(p.text), layout: p.layout, traits: p.traits}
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
	hash := split(p.text, &f.shape, new(numbers))
	for i := range uint64(formProbes) {
		slot := &t[(hash+i)%uint64(len(t))]
		if held := slot.Load(); held == nil {
			kept := f
			slot.CompareAndSwap(nil, &kept)
			return
		} else if held.has(&f.shape, f.size) {
			return
		}
	}
}

func (f *form) has(s *shape, size int) bool {
	return (f.shape[0]^s[0])|(f.shape[1]^s[1])|(f.shape[2]^s[2])|(f.shape[3]^s[3])|(f.shape[4]^s[4])|uint64(f.size^size) == 0
}

// read returns the only digit of a value, going upwards, and the traits of its form. It
// returns no traits for what it leaves to the parser: a new shape, or a number that is
// out of its usual range.
func (t *forms) read(text []byte) (digit uint64, _ traits) {
	if len(text) > longestShape {
		return 0, 0
	}
	var s shape
	var n numbers
	hash := split(text, &s, &n)
	for i := range uint64(formProbes) {
		f := t[(hash+i)%uint64(len(t))].Load()
		if f == nil {
			break
		}
		if f.has(&s, len(text)) {
			return f.read(text, &n)
		}
	}
	return 0, 0
}

func (f *form) read(text []byte, n *numbers) (digit uint64, _ traits) {
	get := func(p part) int { return int(n[f.ends[p]%uint8(len(n))]) }
	year, month, day := 100*get(centuryPart)+get(yearPart), f.month+get(monthPart), f.day+get(dayPart)
	if f.traits&shortYear != 0 {
		year = widen(get(yearPart))
	}
	hour, minute, second := get(hourPart), get(minutePart), get(secondPart)
	offsetHour, offsetMinute := get(offsetHourPart), get(offsetMinutePart)
	lastHour := 23
	if f.halves {
		lastHour = 12
	}
	if (lastHour-hour)|(59-minute)|(59-second)|(23-offsetHour)|(59-offsetMinute) < 0 || !exists(year, month, day) {
		return 0, 0
	}
	if f.halves {
		hour = int(uint8(hour) % 12)
	}
	offset := 60*offsetHour + offsetMinute
	offset -= 2 * offset * int(ascii.Bit(f.west))
	var micro uint64
	for i := range f.places {
		micro += uint64(text[f.fraction+i]-'0') * placeMicros[i]
	}
	return firstDigit(days(year, month, day)*secondsPerDay+int64(60*(60*hour+minute-offset)+second)+int64(f.shift), micro), f.traits
}

// placeMicros is the microseconds in each decimal place of a second.
var placeMicros = [microPlaces]uint64{1e5, 1e4, 1e3, 1e2, 1e1, 1}

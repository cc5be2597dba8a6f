package datetime

import (
	"encoding/binary"
	"math"
	"sync/atomic"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
)

// This file is the faster twin of the parser. The shape of a value is its text with a
// 0 for each figure. Values of one shape have their numbers in the same places, and
// agree in all else, so the parser has to see only the first.

// A part is a number of one or two figures. Neighbours are summed in pairs.
type part uint8

const (
	centuryPart part = iota
	yearPart
	monthPart
	dayPart
	hourPart
	minutePart
	secondPart
	_
	offsetHourPart
	offsetMinutePart
	fractionPart // and the next two
	parts        = 16
)

// A layout is where the parser has found the numbers of a value, and what its words mean.
type layout struct {
	// ends has the offset after each whole part, or 0 if there is none.
	ends [fractionPart]uint8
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
	longestShape = 32
	// Names of months and weekdays make some hundred shapes of one way to write times.
	mostForms, formBits, formProbes = 700, 10, 8
	// noFigure is picked for a figure that a part lacks.
	noFigure = 0xff
)

type shape [longestShape / 8]uint64

// A form reads the values of one shape, by the same steps for each part. The assembly
// relies on the order of its fields.
type form struct {
	shape shape
	// picks has the offsets of the tens and the ones.
	picks [parts][2]uint8
	// base is added, so that months and days count from 0, and the sum is at most most.
	// One below pivot then gets its bump, and all their weights.
	base, most, pivot, weights [parts]int16
	size                       int
	shift                      int64
	traits                     traits
}

var (
	// bumps takes a year of two figures to the next century, and an hour past 12.
	bumps = [parts]int16{yearPart: 100, hourPart: 12}
	// dayTable has for each month and day twice the days since March, and 1 if that was
	// in the year before. It has -1 for a day that not every year has.
	dayTable = func() (table [12 * 32]int16) {
		for i := range table {
			month, day := i/32+1, i%32+1
			if table[i] = -1; exists(1, month, day) {
				table[i] = int16(2*(int(daysFromMarch[month])+day-1)) + int16(ascii.Bit(month < 3))
			}
		}
		return table
	}()
)

// newForm returns that of the value which p has read. first says how all dates that
// start with two small numbers are read.
func newForm(p *parser, first traits) form {
	f := form{
		shape: shapeOf(p.text), size: len(p.text), shift: int64(p.layout.shift), traits: p.traits,
		most:    [parts]int16{99, 99, 11, 30, 23, 59, 59, 0, 23, 59, 99, 99, 99},
		weights: [parts]int16{100, 1, 32, 1, 3600, 60, 1, 0, -3600, -60, 1e4, 1e2, 1},
	}
	ends := p.layout.ends
	if p.traits&twoSmall != 0 {
		if f.traits = f.traits&^twoSmall | first; first == dayFirst {
			ends[monthPart], ends[dayPart] = ends[dayPart], ends[monthPart]
		}
	}
	if p.traits&shortYear != 0 {
		ends[centuryPart], f.base[centuryPart], f.pivot[yearPart] = 0, firstShortYear/100, firstShortYear%100
	}
	if p.layout.halves {
		f.most[hourPart], f.pivot[hourPart], f.shift = 12, 12, f.shift-12*60*60
	}
	if p.layout.west {
		f.weights[offsetHourPart], f.weights[offsetMinutePart] = 3600, 60
	}
	// A name tells a month, and what is left out is the first.
	f.base[monthPart], f.base[dayPart] = -1, -1
	if ends[monthPart] == 0 {
		f.base[monthPart] += int16(p.month)
	}
	if ends[dayPart] == 0 {
		f.base[dayPart] += int16(p.day)
	}
	for i := range f.picks {
		f.picks[i] = [2]uint8{noFigure, noFigure}
	}
	for i, end := range ends {
		for back := uint8(1); back <= min(end, 2) && ascii.IsDigit(p.text[end-back]); back++ {
			f.picks[i][2-back] = end - back
		}
	}
	for i := range p.layout.places {
		f.picks[fractionPart+part(i/2)][i%2] = p.layout.fraction + i
	}
	return f
}

func shapeOf(text []byte) (s shape) {
	var padded [longestShape]byte
	copy(padded[:], text)
	for i := range s {
		word := binary.LittleEndian.Uint64(padded[8*i:])
		marks := ascii.MarkRange(word, '0', '9')
		s[i] = word &^ (marks>>3 - marks>>7)
	}
	return s
}

// digit returns the only one of a value, going upwards, or 0 if some number is out of
// its usual range.
func (f *form) digit(text []byte) uint64 {
	var figures [math.MaxUint8 + 1]uint8
	copy(figures[:], text)
	var sums [parts / 2]int
	for i, pick := range f.picks[:fractionPart+microPlaces/2] {
		n := f.base[i] + int16(figures[pick[0]]&15*10+figures[pick[1]]&15)
		if uint16(n) > uint16(f.most[i]) {
			return 0
		}
		sums[i/2] += int(n+bumps[i]*int16(ascii.Bit(n < f.pivot[i]))) * int(f.weights[i])
	}
	year, day, second, micro := sums[0], sums[1], sums[2]+sums[3]+sums[4], sums[5]+sums[6]
	if dayTable[day] < 0 {
		return 0
	}
	return firstDigit(days(year, day/32+1, day%32+1)*secondsPerDay+int64(second)+f.shift, uint64(micro))
}

// forms is a hash table that all workers add to. Nothing leaves it.
type forms struct {
	// slots are indexes of held, from 1. They are read and written atomically.
	slots [1 << formBits]uint32
	held  [1 + mostForms]form
	count atomic.Uint32
}

// find returns the form of a text, or else a slot for it, if one is free.
func (t *forms) find(text []byte) (f *form, free *uint32) {
	if len(text) > longestShape {
		return nil, nil
	}
	const odd = 0x9e3779b97f4a7c15
	s := shapeOf(text)
	hash := (s[0] + 3*s[1] + 9*s[2] + 5*s[3]) * odd >> (64 - formBits)
	for i := range uint64(formProbes) {
		slot := &t.slots[(hash+i)%uint64(len(t.slots))]
		index := atomic.LoadUint32(slot)
		if index == 0 {
			return nil, slot
		}
		if f = &t.held[index]; f.shape == s && f.size == len(text) {
			return f, nil
		}
	}
	return nil, nil
}

// add keeps the form of the value that p has read. first is as for newForm, or 0 while
// each such date has to be looked at.
func (t *forms) add(p *parser, first traits) {
	if p.layout.rare || !p.atEnd() || p.traits&twoSmall != 0 && first == 0 {
		return
	}
	if _, free := t.find(p.text); free != nil && t.count.Load() < mostForms {
		if index := t.count.Add(1); index <= mostForms {
			t.held[index] = newForm(p, first)
			atomic.CompareAndSwapUint32(free, 0, index)
		}
	}
}

// anyTraits lets digits read every form.
const anyTraits = ^traits(0)

// digits gives the only digit of each value, going upwards. It gives 0 for what it leaves
// to the parser, and for a form with traits that are not allowed. It may read all of text.
func (t *forms) digits(digits []uint64, text []byte, values []order.Span, allowed traits) {
	if hasVectors {
		readFormsAVX2(digits, values, text, &t.slots, &t.held[0].shape[0], &dayTable, &bumps, uint64(allowed))
		return
	}
	for i, span := range values {
		digits[i] = t.digit(order.Cut(text, span), allowed)
	}
}

// one is digits for one value, of any form.
func (t *forms) one(value []byte) uint64 {
	if cap(value) < longestShape {
		return t.digit(value, anyTraits)
	}
	var digit [1]uint64
	t.digits(digit[:], value[:cap(value)], []order.Span{order.NewSpan(0, len(value))}, anyTraits)
	return digit[0]
}

// digit is the portable twin of digits.
func (t *forms) digit(value []byte, allowed traits) uint64 {
	if f, _ := t.find(value); f != nil && f.traits&^allowed == 0 {
		return f.digit(value)
	}
	return 0
}

package datetime

import (
	"bytes"

	"emsort/internal/kernel/ascii"
)

// clockIfAny reads the time of day after a date, if there is one.
func (p *parser) clockIfAny() bool {
	afterDate := p.at
	switch {
	case p.atEnd():
		return true
	case p.peek()|0x20 == 't' || p.peek() == '_':
		if p.at++; p.clockIsNext() {
			return p.clock()
		}
		return p.bareClock()
	case p.peek() == 'Z' || p.peek() == '+' || p.peek() == '-' && p.peekAt(3) == ':' && p.peekAt(6) != ':':
		return p.zone()
	}
	if !p.blanks() {
		p.takeAny(":,;|-")
		p.blanks()
	}
	if !ascii.IsDigit(p.peek()) && (p.takeWord("at") || p.take('-')) {
		p.blanks()
	}
	if p.clockIsNext() {
		return p.clock()
	}
	p.at = afterDate
	return true
}

// clockIsNext tells 1:05, 13.05.00 and 1 PM from other numbers.
func (p *parser) clockIsNext() bool {
	ahead := p.scanner
	if _, ok := ahead.small(); !ok {
		return false
	}
	if c := ahead.peek(); c == ':' || c == '.' && ahead.peekAt(3) == '.' {
		return true
	}
	_, ok := ahead.halfOfDay()
	return ok
}

// clock reads a time of day with marks between its parts, and its zone.
func (p *parser) clock() bool {
	hour, ok := p.small()
	p.mark(hourPart, 1)
	var minute, second, figures int
	if mark := p.peek(); mark == ':' || mark == '.' {
		p.at++
		minute, figures = p.number()
		p.mark(minutePart, 1)
		ok = ok && figures == 2
		if p.peek() == mark && ascii.IsDigit(p.peekAt(1)) {
			p.at++
			second, figures = p.number()
			p.mark(secondPart, 1)
			ok = ok && figures == 2
			p.fraction()
		}
	}
	if start, has := p.halfOfDay(); has {
		hour, ok = start+hour%12, ok && hour <= 12
		p.layout.halves, p.layout.shift = true, int32(start*60*60)
	}
	return ok && p.setClock(hour, minute, second) && p.zone()
}

// bareClock reads 15, 1504 or 150405, and its zone.
func (p *parser) bareClock() bool {
	n, figures := p.number()
	p.mark(hourPart, min(figures/2, 3))
	switch figures {
	case 2:
		n *= 1e4
	case 4:
		n *= 100
	case 6:
		p.fraction()
	default:
		return false
	}
	return p.setClock(n/1e4, n/100%100, n%100) && p.zone()
}

// setClock allows a leap second, and the 24:00 that ends a day.
func (p *parser) setClock(hour, minute, second int) bool {
	ofDay := (hour*60+minute)*60 + min(second, 59)
	p.second += ofDay
	if second == 60 {
		p.micro += 1e6
	}
	return minute <= 59 && second <= 60 && (hour <= 23 || ofDay == secondsPerDay && p.micro == 0)
}

// fraction reads that of a second, if there is one.
func (p *parser) fraction() {
	if p.peek() != '.' && p.peek() != ',' || !ascii.IsDigit(p.peekAt(1)) {
		return
	}
	p.at++
	start := p.at
	p.micro = p.places(microPlaces)
	p.layout.fraction, p.layout.places = uint8(start), uint8(p.at-start)
	if ascii.IsDigit(p.peek()) {
		p.layout.rare = true
		p.finer = p.places(finerPlaces)
		p.number()
	}
}

// places reads up to so many figures, and pads them with zeros.
func (s *scanner) places(count int) (n uint64) {
	for range count {
		n *= 10
		if c := s.peek(); ascii.IsDigit(c) {
			n += uint64(c - '0')
			s.at++
		}
	}
	return n
}

// halfOfDay reads AM or PM, also as a.m. or p.m., and returns its first hour.
func (s *scanner) halfOfDay() (start int, ok bool) {
	if s.atEnd() {
		return 0, false
	}
	before := s.at
	s.blanks()
	if letter := s.peek() | 0x20; letter == 'a' || letter == 'p' {
		s.at++
		dotted := s.take('.')
		if s.takeAny("mM") && (dotted && s.take('.') || s.atBoundary()) {
			return 12 * int(letter-'a') / ('p' - 'a'), true
		}
	}
	s.at = before
	return 0, false
}

// zones has the offsets, in minutes, of the names in RFC 5322, and of other common
// ones that have one meaning.
var zones = map[string]int{
	"Z": 0, "z": 0, "UT": 0, "UTC": 0, "GMT": 0,
	"EST": -300, "EDT": -240, "CST": -360, "CDT": -300, "MST": -420, "MDT": -360, "PST": -480, "PDT": -420,
	"AKST": -540, "AKDT": -480, "HST": -600,
	"WET": 0, "WEST": 60, "BST": 60, "CET": 60, "CEST": 120, "MET": 60, "MEST": 120, "EET": 120, "EEST": 180, "MSK": 180,
	"SAST": 120, "HKT": 480, "SGT": 480, "JST": 540, "KST": 540,
	"AWST": 480, "ACST": 570, "ACDT": 630, "AEST": 600, "AEDT": 660, "NZST": 720, "NZDT": 780,
}

// zone reads a name, an offset or both, as in GMT+0100, if there is one.
func (p *parser) zone() bool {
	if p.atEnd() {
		return true
	}
	p.layout.rare = p.layout.rare || p.layout.ends[offsetHourPart] != 0 // a second zone
	before := p.at
	apart := p.blanks()
	name := p.word()
	minutes, isName := zones[string(name)]
	if isName {
		p.at += len(name)
	}
	if sign := p.peek(); (sign == '+' || sign == '-') && ascii.IsDigit(p.peekAt(1)) && minutes == 0 {
		start := p.at
		offset, ok := p.offset()
		// Among other text, "-12" is likelier a number.
		if isText := p.openEnded && apart && !isName && (!ok || p.at-start <= len("-12") || !p.atBoundary()); isText {
			p.at, p.layout.rare = before, true
			return true
		}
		p.second -= 60 * offset
		p.layout.west = sign == '-'
		p.remarkOnZone()
		return ok
	}
	if isName && p.atBoundary() {
		p.second -= 60 * minutes
		p.layout.shift -= int32(60 * minutes)
	} else {
		p.at = before
	}
	return true
}

// offset reads a sign and 1, 01, 0100 or 01:00.
func (p *parser) offset() (minutes int, ok bool) {
	west := p.peek() == '-'
	p.at++
	hours, figures := p.number()
	p.mark(offsetHourPart, 1)
	switch {
	case figures == 4:
		p.mark(offsetHourPart, 2)
		hours, minutes, ok = hours/100, hours%100, true
	case figures <= 2 && p.peek() == ':' && ascii.IsDigit(p.peekAt(1)):
		p.at++
		minutes, figures = p.number()
		p.mark(offsetMinutePart, 1)
		ok = figures == 2
	default:
		ok = figures <= 2
	}
	ok = ok && hours <= 23 && minutes <= 59
	if minutes += 60 * hours; west {
		minutes = -minutes
	}
	return minutes, ok
}

// remarkOnZone passes over a name after an offset: CET, (CET) or [Europe/Paris].
func (p *parser) remarkOnZone() {
	before := p.at
	p.blanks()
	size := 0
	switch c := p.peek(); {
	case c == '(':
		size = bytes.IndexByte(p.text[p.at:], ')') + 1
	case c == '[' && p.at == before:
		size = bytes.IndexByte(p.text[p.at:], ']') + 1
	case !p.openEnded:
		for p.peekAt(size)-'A' < 26 {
			size++
		}
	}
	if p.at += size; size == 0 {
		p.at = before
	}
}

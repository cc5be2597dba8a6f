package datetime

import (
	"bytes"

	"emsort/internal/kernel/ascii"
)

// A parser reads one time, in whichever form it has.
type parser struct {
	scanner
	moment
	// layout is a by-product, for the faster twin.
	layout layout
	// openEnded lets other text follow the time.
	openEnded bool
}

// HasYearLast reports whether text is a date whose year does not lead.
func HasYearLast(text []byte) bool {
	p := parser{scanner: scanner{text: bytes.TrimLeft(text, " [")}}
	return p.parse() && p.traits&dated != 0 && int(p.layout.ends[yearPart]) > len("2006")
}

// parse reports whether the text is a time.
func (p *parser) parse() bool {
	p.blanks()
	closer := byte(0)
	switch {
	case p.take('['):
		closer = ']'
	case p.take('"'):
		closer = '"'
	}
	if !p.time() || !exists(p.year, p.month, p.day) {
		return false
	}
	if closer != 0 && !p.take(closer) {
		p.traits |= unclosed
	} else if closer == 0 {
		p.take(']')
	}
	if p.traits&(yearless|clockOnly) == 0 {
		p.traits |= dated
	}
	if p.openEnded {
		return p.atBoundary()
	}
	p.blanks()
	return p.atEnd()
}

func (p *parser) time() bool {
	p.month, p.day = 1, 1
	if ascii.IsLetter(p.peek()) && p.name(weekdays) > 0 {
		p.gap()
	}
	if ascii.IsLetter(p.peek()) {
		return p.fromMonthName()
	}
	start := p.at
	switch n, figures := p.number(); figures {
	case 1, 2:
		if p.peek() != ':' {
			return p.fromSmallNumber(n)
		}
		p.at, p.traits = start, clockOnly
		return p.clock()
	case len("2006"):
		p.setYear(n)
		return p.fromYear()
	case len("2006002"):
		p.year = n / 1000
		return p.setDayOfYear(n%1000) && p.clockIfAny()
	case len("20060102"):
		p.setBareDate(n)
		return p.clockIfAny()
	case len("20060102150405"):
		p.at = start + len("20060102")
		p.setBareDate(n / 1e6)
		return p.bareClock()
	}
	return false
}

// mark says that so many parts, of two figures each, have just been read.
func (p *parser) mark(first part, count int) {
	for i := range count {
		p.layout.ends[first+part(i)] = uint8(p.at - 2*(count-1-i))
	}
}

func (p *parser) setYear(year int) {
	p.year = year
	p.mark(centuryPart, 2)
}

func (p *parser) setDay(day int) {
	p.day = day
	p.mark(dayPart, 1)
}

func (p *parser) setBareDate(n int) {
	p.year, p.month, p.day = n/1e4, n/100%100, n%100
	p.mark(centuryPart, 4)
}

// gap passes over what stands between a name and a number.
func (p *parser) gap() {
	p.takeAny("-/.")
	p.take(',')
	p.blanks()
}

// fromYear reads what follows a year that comes first.
func (p *parser) fromYear() bool {
	afterYear, mark := p.at, p.peek()
	p.gap()
	if month := p.name(months); month > 0 {
		afterMonth := p.at
		p.month = month
		p.gap()
		if day, ok := p.small(); ok {
			p.setDay(day)
			return p.clockIfAny()
		}
		p.at = afterMonth
		return true
	}
	if p.take('W') {
		return p.week()
	}
	if mark != '-' && mark != '/' && mark != '.' {
		// With more text after it, this is likelier a count, or a form that is not known.
		p.at = afterYear
		p.blanks()
		return p.atEnd()
	}
	n, figures := p.number()
	if figures == 3 && mark == '-' {
		return p.setDayOfYear(n) && p.clockIfAny()
	}
	p.mark(monthPart, 1)
	if p.month = n; !p.take(mark) {
		return figures == 2 || figures == 1 && mark != '.'
	}
	p.blanksAfter(mark)
	day, ok := p.small()
	p.setDay(day)
	return figures <= 2 && ok && p.clockIfAny()
}

// blanksAfter allows for 31. 12. 2019.
func (p *parser) blanksAfter(mark byte) {
	if mark == '.' {
		p.blanks()
	}
}

// setDayOfYear keeps the first of January, and adds the days to its seconds.
func (p *parser) setDayOfYear(day int) bool {
	p.second, p.layout.rare = (day-1)*secondsPerDay, true
	return day >= 1 && days(p.year, 1, day) < days(p.year+1, 1, 1)
}

// week reads ISO 8601's week and its day. A week is in the year of its Thursday.
func (p *parser) week() bool {
	week, figures := p.number()
	weekday := 1
	switch {
	case figures == 3:
		week, weekday = week/10, week%10
	case figures != 2:
		return false
	case p.take('-'):
		weekday, _ = p.number()
	}
	const thursday = 4 // as the first day of 1970 was
	firstThursday := 1 + int(-days(p.year, 1, 1)%7+7)%7
	ok := p.setDayOfYear(firstThursday + 7*(week-1))
	p.second += (weekday - thursday) * secondsPerDay
	return ok && weekday >= 1 && weekday <= 7 && p.clockIfAny()
}

// fromSmallNumber reads what follows a day or a month that comes first.
func (p *parser) fromSmallNumber(first int) bool {
	p.setDay(first)
	mark := p.peek()
	if mark == '/' || mark == '.' || mark == '-' {
		p.at++
		if p.blanksAfter(mark); ascii.IsDigit(p.peek()) {
			return p.numbers(first, mark)
		}
	} else {
		p.ordinalSuffix()
		p.blanks()
		p.takeWord("of")
		p.blanks()
	}
	p.month = p.name(months)
	p.gap()
	return p.yearAndClock()
}

func (p *parser) ordinalSuffix() { p.takeWord("st", "nd", "rd", "th") }

// numbers reads the rest of a date that has no names, and its year last.
func (p *parser) numbers(first int, mark byte) bool {
	ends := &p.layout.ends
	ends[monthPart], ends[dayPart] = ends[dayPart], 0
	second, figures := p.number()
	if figures == len("2006") {
		p.month, p.day = first, 1
		p.setYear(second)
		return true
	}
	p.mark(dayPart, 1)
	if figures > 2 || !p.take(mark) {
		return false
	}
	p.month, p.day = first, second
	switch {
	case first > 12:
		p.month, p.day, p.traits = second, first, dayFirst
	case second > 12:
		p.traits = monthFirst
	case first != second:
		p.traits = eitherFirst
	default:
		p.traits = sameFirst
	}
	p.blanksAfter(mark)
	return p.lastYear() && p.clockIfAny()
}

// lastYear reads a year of two figures or four.
func (p *parser) lastYear() bool {
	year, figures := p.number()
	if p.setYear(year); figures == 2 {
		p.year, p.traits = firstShortYear+(year+100-firstShortYear%100)%100, p.traits|shortYear
	}
	return figures == 2 || figures == 4
}

// A year of two figures is one of the hundred from firstShortYear on, as in POSIX.
const firstShortYear = 1969

func (p *parser) fromMonthName() bool {
	p.month = p.name(months)
	p.gap()
	n, figures := p.number()
	if figures == len("2006") {
		p.setYear(n)
		return true
	}
	p.setDay(n)
	p.ordinalSuffix()
	p.gap()
	return figures <= 2 && p.yearAndClock()
}

// yearAndClock reads what follows a day and the name of a month. The clock may come
// first, as from date(1), or alone, as in syslog. The year is then 0, a leap year.
func (p *parser) yearAndClock() bool {
	if p.peekAt(1) != ':' && p.peekAt(2) != ':' {
		return p.lastYear() && p.clockIfAny()
	}
	if !p.clock() {
		return false
	}
	afterClock := p.at
	p.blanks()
	if year, figures := p.number(); figures == len("2006") && p.atBoundary() {
		p.setYear(year)
		return p.zone()
	}
	p.at, p.traits = afterClock, yearless
	switch p.month {
	case 1:
		p.traits |= inJanuary
	case 12:
		p.traits |= inDecember
	}
	return true
}

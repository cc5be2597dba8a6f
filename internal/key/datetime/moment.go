package datetime

import "encoding/binary"

// traits are what a value shows about the way its column is written.
type traits uint16

const (
	// Every time has one of dated, yearless and clockOnly.
	dated traits = 1 << iota
	yearless
	clockOnly
	// A date that starts with two small numbers has one of these. With eitherFirst,
	// both can be the month, and with sameFirst they are equal.
	dayFirst
	monthFirst
	eitherFirst
	sameFirst
	shortYear
	// inDecember and inJanuary go with yearless.
	inDecember
	inJanuary
	// unclosed is a bracket that the key ends within.
	unclosed

	kinds      = dated | yearless | clockOnly
	knownFirst = dayFirst | monthFirst
)

// A moment is a time as it was written. One with eitherFirst has its first number
// for the month.
type moment struct {
	year, month, day int
	// second counts from that day's midnight in UTC.
	second int
	// micro goes on past a million in a leap second. finer is the next finerPlaces.
	micro, finer uint64
	traits       traits
}

const (
	microPlaces, finerPlaces = 6, 18
	secondsPerDay            = 24 * 60 * 60

	// A first digit is the seconds since 1970 plus farSeconds, then the microseconds,
	// and then whether a finer digit follows.
	farSeconds  = 1 << 41
	secondShift = 22
)

func firstDigit(seconds int64, micro uint64) uint64 {
	return uint64(seconds+farSeconds)<<secondShift | micro<<1
}

// digits returns the key of a moment. The second digit counts if it is not 0.
func (m *moment) digits() (first, second uint64) {
	return firstDigit(days(m.year, m.month, m.day)*secondsPerDay+int64(m.second), m.micro) | min(m.finer, 1), m.finer
}

// daysFromMarch is the days from the first of March to the first of each month.
var daysFromMarch = [16]uint32{0, 306, 337, 0, 31, 61, 92, 122, 153, 184, 214, 245, 275}

// days counts from the first of January 1970. day may run past its month.
func days(year, month, day int) int64 {
	const cycle, daysTo1970 = 400, 146097 + 719469
	// Years start in March, so that a leap day is their last.
	y := uint32(year + cycle + (month-3)>>63)
	centuries := y / 100
	return int64(365*y+y/4-centuries+centuries/4+daysFromMarch[month&15]) + int64(day) - daysTo1970
}

var monthDays = [16]int{0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}

func exists(year, month, day int) bool {
	return uint(month) <= 12 && uint(day-1) < uint(monthDays[month&15]) ||
		month == 2 && day == 29 && year%4 == 0 && (year%100 != 0 || year%400 == 0)
}

// pairs checks eight bytes against a pattern, in which each 0 stands for a figure.
// marks has all bits of the other bytes. It returns at each figure the number that
// this makes with the next.
func pairs(text []byte, pattern, marks uint64) (numbers uint64, ok bool) {
	const highHalves, sixes = 0xf0f0f0f0f0f0f0f0, 0x0606060606060606
	x := binary.LittleEndian.Uint64(text) ^ pattern
	return x*10 + x>>8, x&marks|(x|(x+sixes))&highHalves == 0
}

// plain is the faster twin of parse and digits, for the commonest forms: those of
// RFC 3339 down to microseconds, and their date alone.
func plain(text []byte) (digit uint64, ok bool) {
	const (
		datePattern, dateMarks   = 0x2d30302d30303030, 0xff0000ff00000000 // 0000-00-
		clockPattern, clockMarks = 0x30303a30303a3030, 0x0000ff0000ff0000 // 00:00:00
		dateSize, clockEnd       = len("2006-01-02"), len("2006-01-02T15:04:05")
	)
	if len(text) < dateSize {
		return 0, false
	}
	date, ok := pairs(text, datePattern, dateMarks)
	year, month, day := int(date&0xff*100+date>>16&0xff), int(date>>40&0xff), twoFigures(text[8], text[9])
	if !ok || !exists(year, month, day) {
		return 0, false
	}
	seconds := days(year, month, day) * secondsPerDay
	if len(text) < clockEnd {
		return firstDigit(seconds, 0), len(text) == dateSize
	}
	clock, ok := pairs(text[dateSize+1:], clockPattern, clockMarks)
	hour, minute, second := clock&0xff, clock>>24&0xff, clock>>48&0xff
	if !ok || hour > 23 || minute > 59 || second > 59 || text[dateSize] != 'T' && text[dateSize] != ' ' {
		return 0, false
	}
	seconds += int64((hour*60+minute)*60 + second)
	rest, micro := text[clockEnd:], uint64(0)
	if len(rest) > 1 && rest[0] == '.' && isFigure(rest[1]) {
		n := 1
		for ; n <= microPlaces && n < len(rest) && isFigure(rest[n]); n++ {
			micro = 10*micro + uint64(rest[n]-'0')
		}
		rest, micro = rest[n:], micro*microUnits[n-1]
	}
	if len(rest) == len("+07:00") && rest[3] == ':' && (rest[0] == '+' || rest[0] == '-') {
		hours, minutes := twoFigures(rest[1], rest[2]), twoFigures(rest[4], rest[5])
		sign := ',' - int(rest[0]) // which lies between the two
		return firstDigit(seconds-int64(sign*(hours*60+minutes)*60), micro), hours <= 23 && minutes <= 59
	}
	return firstDigit(seconds, micro), len(rest) == 0 || len(rest) == 1 && rest[0] == 'Z'
}

// microUnits is the microseconds in the last of so many decimal places.
var microUnits = [...]uint64{1e6, 1e5, 1e4, 1e3, 1e2, 1e1, 1}

func isFigure(c byte) bool { return c-'0' <= 9 }

// twoFigures returns their number, or 100 if they are none.
func twoFigures(tens, ones byte) int {
	if !isFigure(tens) || !isFigure(ones) {
		return 100
	}
	return int(tens-'0')*10 + int(ones-'0')
}

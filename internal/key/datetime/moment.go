package datetime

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
	twoSmall   = knownFirst | eitherFirst | sameFirst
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

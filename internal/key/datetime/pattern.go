package datetime

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/itchyny/timefmt-go"
)

// longestValue bounds what is copied for the library.
const longestValue = 256

// A Pattern reads times by a format of strptime.
type Pattern struct {
	given string
	// format starts with a year, for values that have none: see leapYear.
	format string
	// words is how many runs of text, between blanks, a value has.
	words int
	// namesZone is set if a name is all that tells the zone.
	namesZone bool
}

// leapYear goes before each value, so that 29 February needs no year of its own.
const leapYear = "2000|"

// NewPattern checks a format. A blank in it stands for any run of blanks.
func NewPattern(format string) (*Pattern, error) {
	bare := strings.ReplaceAll(format, "%%", "")
	if !strings.Contains(bare, "%") {
		return nil, errors.New("use a pattern of strptime, such as %d/%m/%Y or '%Y-%m-%d %H:%M'")
	}
	if strings.Contains(bare, "%m") && strings.Contains(bare, "%H:%m") || strings.Contains(bare, "%M") && !strings.ContainsAny(bare, "HIklTRr") {
		return nil, errors.New("%m is the month, and %M the minute of an hour, %H")
	}
	// When times are read, the flag that drops a leading zero makes no difference.
	unflagged := strings.NewReplacer("%%", "%%", "%-", "%").Replace(format)
	p := &Pattern{
		given: format, format: "%Y|" + strings.Join(strings.Fields(unflagged), "%t"),
		namesZone: (strings.Contains(bare, "%Z") || strings.Contains(bare, "%+")) && !strings.Contains(bare, "%z") && !strings.Contains(bare, ":z"),
	}
	sample := timefmt.Format(time.Date(2019, 12, 31, 23, 59, 58, 0, time.UTC), p.format)
	p.words = len(strings.Fields(sample))
	if _, err := timefmt.Parse(sample, p.format); err != nil {
		return nil, fmt.Errorf("times cannot be read by it: %w", errors.Unwrap(err))
	}
	return p, nil
}

// digit returns the only one of a value. If that is openEnded, other text may follow it.
func (p *Pattern) digit(text []byte, openEnded bool) (digit uint64, ok bool) {
	s := scanner{text: text}
	s.blanks()
	var room [len(leapYear) + longestValue]byte
	value := append(room[:0], leapYear...)
	for words := 0; !s.atEnd() && (!openEnded || words < p.words); words++ {
		if words > 0 {
			value = append(value, ' ')
		}
		for ; !s.atEnd() && !s.blanks() && len(value) < len(room)-1; s.at++ {
			value = append(value, s.peek())
		}
		if len(value) >= len(room)-1 {
			return 0, false
		}
	}
	t, ok := p.parse(string(value))
	if seconds := t.Unix(); ok && seconds > -farSeconds && seconds < farSeconds-1 {
		return firstDigit(seconds, uint64(t.Nanosecond()/1e3)), true
	}
	return 0, false
}

// parse refuses what the library lets pass: a year of two figures for one of four, a
// day that its month lacks, and a zone whose offset is not known.
func (p *Pattern) parse(value string) (t time.Time, ok bool) {
	t, err := timefmt.ParseInLocation(value, p.format, time.UTC)
	if err != nil {
		return t, false
	}
	year, _, day := t.Date()
	if year < 100 && !strings.Contains(value[len(leapYear):], fmt.Sprintf("%04d", year)) {
		return t, false
	}
	if day <= 3 { // perhaps it has run over from the month before, as it cannot from January
		inJanuary, err := timefmt.ParseInLocation(value+"|1", p.format+"|%m", time.UTC)
		if err != nil || inJanuary.Day() > 28 {
			return t, false
		}
	}
	if !p.namesZone {
		return t, true
	}
	name, _ := t.Zone()
	named := parser{scanner: scanner{text: []byte(name)}}
	ok = named.zone() && named.atEnd()
	return t.Add(time.Duration(named.second) * time.Second), ok
}

// patternAdvice gives the formats that read a value which starts with two small
// numbers. It never offers one that would leave out the time of day.
func patternAdvice(value []byte, openEnded bool) string {
	p := parser{scanner: scanner{text: value}, openEnded: openEnded}
	p.parse()
	text := strings.Join(strings.Fields(strings.ReplaceAll(string(value[:p.at]), "\x00", " ")), " ")
	mark, year := string(text[strings.IndexAny(text, "/.-")]), "%Y"
	if strings.Contains(text, ". ") {
		mark = ". "
	}
	if p.traits&shortYear != 0 {
		year = "%y"
	}
	byDay, byMonth := "%d"+mark+"%m"+mark+year, "%m"+mark+"%d"+mark+year
	for _, rest := range commonClocks() {
		for _, date := range []string{byDay, byMonth} {
			if _, err := timefmt.Parse(text, date+rest); err == nil {
				return fmt.Sprintf("--date-format '%s' puts the day first, and '%s' the month", byDay+rest, byMonth+rest)
			}
		}
	}
	return fmt.Sprintf("give a --date-format for the whole value, with %s in it if the day is first, or else %s", byDay, byMonth)
}

// commonClocks returns the formats of what may follow a date.
func commonClocks() []string {
	formats := []string{""}
	for _, gap := range []string{" ", ", ", "T", ":"} {
		for _, clock := range []string{"%H:%M", "%H:%M:%S", "%H:%M:%S.%f", "%I:%M %p", "%I:%M:%S %p"} {
			for _, zone := range []string{"", "%z", " %z", " %Z"} {
				formats = append(formats, gap+clock+zone)
			}
		}
	}
	return formats
}

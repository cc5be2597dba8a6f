package main

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/dustin/go-humanize"
)

// A dateCase is a way to write times, and the unit that they are then in.
type dateCase struct {
	layout string
	unit   time.Duration
}

func init() {
	const day = 24 * time.Hour
	register(ofTables, each([]dateCase{
		{time.RFC3339, time.Second}, {time.DateOnly, day}, {"02.01.2006", day}, {"1/2/2006 3:04 PM", time.Minute},
	}, (*lab).dates)...)
}

// payment appends a row that has one moment as a time, and as a number of seconds.
func (c dateCase) payment(dst []byte, i int, rng *rand.Rand) []byte {
	const start, span = 946_684_800, 25 * 365 * 86400
	if i == 0 {
		dst = append(dst, "id,when,seconds,payee,amount\n"...)
	}
	at := time.Unix(start+rng.Int64N(span), 0).UTC().Truncate(c.unit)
	dst = at.AppendFormat(fmt.Appendf(dst, "%d,", i), c.layout)
	return fmt.Appendf(dst, ",%d,payee %x,%.2f\n", at.Unix(), rng.Uint32(), rng.ExpFloat64()*100)
}

// dates sorts a table into one order by a time and by a number.
func (l *lab) dates(c dateCase) error {
	n := l.scaled(6_000_000)
	if !l.section(fmt.Sprintf("Tables: by a date such as %s (%s)", time.Date(2019, 12, 31, 13, 5, 0, 0, time.UTC).Format(c.layout), humanize.Comma(int64(n)))) {
		return nil
	}
	if err := l.write("in", n, c.payment); err != nil {
		return err
	}
	if err := l.shell("{ head -n 1 in; tail -n +2 in | " + gnuSort + "-t, -k3,3n -k1,1; } > want"); err != nil {
		return err
	}
	const byNumber, byDate = "`--by seconds:n`", "`--by when:t`"
	got, err := l.measureRows(l.textRow(byNumber, usual+"--by seconds:n -o out in"), l.textRow(byDate, usual+"--by when:t -o out in"))
	if err != nil {
		return err
	}
	targetHeader()
	l.atMost("by the date: wall over that by the number", 1.3, got[byDate].over(got[byNumber], wall))
	l.atMost("peak RSS, MiB", rssLimit, got[byDate].peakRSS())
	return nil
}

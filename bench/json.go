package main

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/dustin/go-humanize"
)

func init() { register(ofTables, (*lab).jsonLines) }

// post appends an event of about 220 bytes. No two have the same user.id, so that
// every sorter gives one order.
func post(dst []byte, i int, rng *rand.Rand) []byte {
	const prime, stride = 999_999_937, 618_033_989
	at := time.Unix(1_600_000_000+rng.Int64N(100_000_000), 0).UTC()
	dst = appendWord(fmt.Appendf(dst, `{"id":"%016x","type":"`, rng.Uint64()), rng)
	dst = appendWord(fmt.Appendf(dst, `","created_at":"%s","tags":["`, at.Format(time.RFC3339)), rng)
	dst = appendWord(append(dst, `","`...), rng)
	dst = appendWord(append(dst, `"],"user":{"name":"`...), rng)
	dst = fmt.Appendf(dst, `","verified":%t,"id":%d},"score":%d,"text":"`, rng.IntN(2) == 0, i*stride%prime, rng.IntN(1000))
	for range 4 + rng.IntN(10) {
		dst = append(appendWord(dst, rng), ' ')
	}
	return append(dst, `\"end\""}`+"\n"...)
}

// jsonLines sorts by a nested number. jq holds all of its input.
func (l *lab) jsonLines() error {
	n := l.scaled(1_500_000)
	if !l.section(fmt.Sprintf("JSON lines (%s), with `--by user.id`", humanize.Comma(int64(n)))) {
		return nil
	}
	if err := l.write("in", n, post); err != nil {
		return err
	}
	size, err := l.sizeOf("in")
	if err != nil {
		return err
	}
	want := l.newReference()
	if err := want.learnFrom(gnuSort + "-t: -k11,11n in"); err != nil {
		return err
	}
	const jq, duck = "`jq -s`", duckdb + ", at 512 MiB: it can fail at 256"
	const query = `SELECT json FROM read_ndjson_objects('in') ORDER BY (json->>'/user/id')::BIGINT`
	got, err := l.measureRows(
		row{name: ourName, script: usual + "--by user.id -o out in", warm: "in", check: want.check},
		row{
			name: duck, needs: "bench-duckdb", warm: "in", runs: l.slowRuns, mayFail: true, check: want.check,
			script: duckSQL("512MiB", "COPY ("+query+") TO 'out' (FORMAT csv, HEADER false, QUOTE '', ESCAPE '')"),
		},
		row{name: jq, script: "jq -cs 'sort_by(.user.id)[]' in > out", needs: "jq", warm: "in", runs: l.slowRuns, mayFail: true, check: want.check},
	)
	if err != nil {
		return err
	}
	targetHeader()
	l.faster(got, ourName, duck, 3)
	l.faster(got, ourName, jq, 15)
	l.costs(got[ourName], size)
	return nil
}

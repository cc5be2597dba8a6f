package main

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// An event is what a line of the next test stands for.
type event struct {
	at           time.Time
	when, contig string
	id, position int
}

// randomEvents writes times in many forms and zones, with ties among them. The list
// holds the contigs.
func randomEvents(t *testing.T, seed uint64, n int) (events []event, list []string) {
	r := rand.New(rand.NewPCG(seed, 0))
	for _, i := range r.Perm(40) {
		list = append(list, "contig"+strconv.Itoa(i))
	}
	layouts := []string{time.RFC3339, time.RFC1123Z, time.DateTime, "02/01/2006 3:04 PM", "2.1.2006", "January 2, 2006", "[02/Jan/2006:15:04:05 -0700]"}
	for id := range n {
		layout := layouts[r.IntN(len(layouts))]
		when := time.Unix(1.5e9+3600*r.Int64N(20000), 0).In(time.FixedZone("", 1800*(r.IntN(49)-24))).Format(layout)
		at, err := time.Parse(layout, when)
		if err != nil {
			t.Fatal(err)
		}
		position := r.IntN(len(list))
		events = append(events, event{at, when, list[position], id, position})
	}
	return events, list
}

func TestTimesAndListsGoWithEveryFormatAndEngine(t *testing.T) {
	formats := []struct{ header, line, byTime, byList string }{
		{"", "%d|%s|%s\n", "-t'|' -k2,2t", "-t'|' -k3Lr -k2t"},
		{"id,when,contig\n", "%d,%q,%s\n", "--by when:t", "--by contig:Lr --by when:t"},
		{"", `{"id":%d,"at":{"when":%q},"contig":%q}` + "\n", "--by at.when:t", "--by contig:Lr --by at.when:t"},
	}
	byTime := func(a, b event) int { return a.at.Compare(b.at) }
	byList := func(a, b event) int { return cmp.Or(cmp.Compare(b.position, a.position), byTime(a, b)) }
	for i, format := range formats {
		events, list := randomEvents(t, uint64(i), 12000)
		text := func(events []event) string {
			var b strings.Builder
			for _, e := range events {
				fmt.Fprintf(&b, format.line, e.id, e.when, e.contig)
			}
			return format.header + b.String()
		}
		p := newPlace(t)
		p.write("in", []byte(text(events)))
		p.write("list", []byte(strings.Join(list, "\n")))
		for keys, compare := range map[string]func(a, b event) int{format.byTime: byTime, "--list list " + format.byList: byList} {
			sorted := func(events []event) []event { return slices.SortedStableFunc(slices.Values(events), compare) }
			all := sorted(events)
			distinct := slices.CompactFunc(slices.Clone(all), func(a, b event) bool { return compare(a, b) == 0 })
			p.write("a", []byte(text(sorted(events[:5000]))))
			p.write("b", []byte(text(sorted(events[5000:]))))
			for rest, want := range map[string][]event{
				"--algo=split in": all, "--algo=merge in": all, "--algo=dist in": all, "--algo=pq in": all, "<(cat in)": all,
				"-m a b": all, "-u in": distinct, "--limit 50 in": all[:50],
			} {
				command := "emsort -M 256K --direct=off -s " + keys + " "
				if p.shell(0, "", command+"-o out "+rest+" && "+command+"-c out"); string(p.read("out")) != text(want) {
					t.Errorf("%s%s differs from Go's sort", command, rest)
				}
			}
		}
	}
}

package main

import (
	"flag"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"emsort/internal/budget"
	"emsort/internal/testkit/sorttest"
)

// memoryFlags has the choices that bear on memory, of which a run takes one from each row.
var memoryFlags = [][]string{
	{"", "-M 32K", "-M 1M", "-M 4095K", "-M 4M", "-M 5000000b", "-M 9M", "-M 24M", "-M 64M", "-S 300M"},
	{"", "-B 4K", "-B 4M"},
	{"--parallel 1", "--parallel 8", "--parallel 1000"},
	{"", "--record-size 2000", "-k1", "-n --header", "-k1 --comment # --footer 1", "--csv -k1f --footer 1 --comment #", "--by a:L --list in", "--json --by a"},
	{"", "-u", "--count", "--limit 5"},
	{"", "--algo merge --textbook", "--compress-program zstd"},
	{"in", "-", "in.zst", "wide.zst in", "-c in.zst", "-m in in", "-m " + strings.Repeat("in.zst ", 70), "-m wide.zst - in"},
	{"", "-o out.xz"},
}

var everyPlan = flag.Bool("plans.all", false, "try every combination of memoryFlags, which takes half an hour")

// flagCombinations returns every way to take one choice from each row.
func flagCombinations(rows [][]string) []string {
	all := []string{""}
	for _, row := range rows {
		var longer []string
		for _, start := range all {
			for _, choice := range row {
				longer = append(longer, start+" "+choice)
			}
		}
		all = longer
	}
	return all
}

var partRow = regexp.MustCompile(`(?m)^([a-z ]+?) +([\d,]+) +([\d,]+)  \S`)

func TestThePartsAddUpToMAndTheOverhead(t *testing.T) {
	t.Parallel()
	tried := flagCombinations(memoryFlags)
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(tried), func(i, j int) { tried[i], tried[j] = tried[j], tried[i] })
	switch {
	case *everyPlan:
	case sorttest.Thorough():
		tried = tried[:2000]
	default:
		tried = tried[:300]
	}
	p := newPlace(t)
	p.write("in", []byte("a\n1\n"))
	p.shell(0, "", "emsort -r -k1 in -o in.zst")
	// This frame has one raw block, under a window of 16 MiB.
	p.write("wide.zst", []byte("\x28\xb5\x2f\xfd\x00\x70\x21\x00\x00a\n1\n"))
	explained := 0
	for _, flags := range tried {
		args := "--explain" + flags
		got := finish(p.command("emsort", strings.Fields(args)...))
		if got.status != 0 { // the flags exclude each other, or the input does not suit them
			if strings.Contains(got.stderr, "internal error") {
				t.Errorf("%s: %s", args, got.stderr)
			}
			continue
		}
		explained++
		m, err := budget.ParseSize(regexp.MustCompile(`memory +M (\w+)`).FindStringSubmatch(got.stdout)[1])
		sorttest.Must(t, err)
		number := func(text string) int64 {
			n, err := strconv.ParseInt(strings.ReplaceAll(text, ",", ""), 10, 64)
			sorttest.Must(t, err)
			return n
		}
		rows := partRow.FindAllStringSubmatch(got.stdout, -1)
		total, ofM, beyond := rows[len(rows)-1], int64(0), int64(0)
		for _, row := range rows[:len(rows)-1] {
			ofM, beyond = ofM+number(row[2]), beyond+number(row[3])
		}
		if ofM != m || beyond != budget.Overhead || number(total[2]) != ofM || number(total[3]) != beyond || rows[0][1] != "engine" {
			t.Errorf("%s:\n%s", args, got.stdout)
		}
	}
	if explained < len(tried)/3 {
		t.Errorf("only %d of %d command lines were taken", explained, len(tried))
	}
}

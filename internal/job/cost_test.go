package job

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/dustin/go-humanize"

	"emsort/internal/stats"
	"emsort/internal/testkit/sorttest"
)

// explained returns the I/Os and the temp space that --explain predicts.
func (b *bench) explained() (ios, temp float64) {
	b.t.Helper()
	b.sys.Stats = stats.New("start")
	text, err := Explain(b.spec, b.sys, Sorting)
	sorttest.Must(b.t, err)
	found := regexp.MustCompile(`expected I/Os +([\d,]+\d).*\ntemp space +about ([\d.]+ \w+)`).FindStringSubmatch(text)
	if found == nil {
		b.t.Fatalf("no figures in:\n%s", text)
	}
	ios, err = strconv.ParseFloat(strings.ReplaceAll(found[1], ",", ""), 64)
	sorttest.Must(b.t, err)
	size, err := humanize.ParseBytes(found[2])
	sorttest.Must(b.t, err)
	return ios, float64(size)
}

func (b *bench) checkExplained(got stats.Report) {
	b.t.Helper()
	ios, temp := b.explained()
	if counted := float64(got.IO.Reads + got.IO.Writes); math.Abs(ios/counted-1) > 0.25 {
		b.t.Errorf("--explain expects %.0f I/Os, and there were %.0f", ios, counted)
	}
	if math.Abs(temp/float64(got.TempPeakBytes)-1) > 0.25 {
		b.t.Errorf("--explain expects %.0f bytes of temp space, and there were %d", temp, got.TempPeakBytes)
	}
}

func TestLinesAndRecordsCostWhatKeysDo(t *testing.T) {
	allFlags := []string{"", "s", "r", "u"}
	for i, s := range []shape{urls, fields, pairs, benchmarkRecords, events, largeRecords} {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			memory := thoroughly(2<<20, 4<<20)
			if s.name == events.name {
				memory = 4 << 20 // of a few hundred lines, the sample alone is a quarter
			}
			elements := s.elements(3 * memory)
			for _, flags := range thoroughly(allFlags[i%4:][:1], allFlags) {
				w := s.workload(elements, flags)
				b := newBench(t, w, Auto, int64(memory))
				b.spec.Block = b.spec.Memory / 64
				got, n := b.sort(), float64(len(w.input))
				if got.Levels != 1 || moved(got) > 4.3*n || float64(got.TempPeakBytes) > 1.1*n {
					t.Errorf("%s: %d levels moved %.2f N and held %.2f N", w.name, got.Levels, moved(got)/n, float64(got.TempPeakBytes)/n)
				}
				b.checkExplained(got)
			}
		})
	}
}

func TestExplainAllowsForPacking(t *testing.T) {
	for _, dist := range thoroughly([]string{"dense"}, []string{"uniform", "dense", "snowflake", "exponential"}) {
		w := keyWorkload(dist, 1_000_000)
		for _, algo := range thoroughly([]Algo{Split, Merge}, engines) {
			t.Run(dist+"/"+string(algo), func(t *testing.T) {
				b := newBench(t, w, algo, 1<<20)
				b.spec.Block = 16 << 10
				b.checkExplained(b.sort())
			})
		}
	}
}

func TestSubsetsAreBalancedByBytes(t *testing.T) {
	sorttest.SkipIfShort(t)
	t.Parallel()
	// The long lines are few, next to each other in the order, and most of the bytes.
	const long, short = 80_000, 1_200_000
	var lines [][]byte
	for i := range short {
		lines = append(lines, fmt.Appendf(nil, "%06x\n", i))
	}
	for i := range long {
		lines = append(lines, fmt.Appendf(nil, "z%05d%0460d\n", i, i))
	}
	want := bytes.Join(lines, nil)
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
	b := newBench(t, workload{data: lineData(defaults()), input: bytes.Join(lines, nil), want: want}, Auto, 8<<20)
	b.spec.Block = 0
	if got := b.sort(); got.Levels != 1 {
		t.Errorf("it took %d levels", got.Levels)
	}
}

func TestAResultThatFitsInHalfOfMNeedsNoTempSpace(t *testing.T) {
	sorttest.SkipIfShort(t)
	const memory, copies = 1 << 20, 6
	repeated := func(elements [][]byte) (all [][]byte) {
		all = slices.Repeat(elements, copies)
		rand.New(rand.NewPCG(1, 2)).Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
		return all
	}
	keys := keyWorkload("uniform", memory/2/8)
	keys.input, keys.data.Unique = slices.Repeat(keys.input, copies), true

	distinct := slices.CompactFunc(slices.SortedFunc(slices.Values(urls.elements(memory/2-100)), bytes.Compare), bytes.Equal)
	lines := repeated(distinct)
	o := defaults()
	o.Count = true
	counted := workload{name: "--count", data: lineData(o), input: bytes.Join(lines, nil)}
	for _, line := range distinct {
		counted.want = fmt.Appendf(counted.want, "%7d %s", copies, line)
	}

	limited := urls.workload(lines, "")
	limited.data.Limited, limited.data.Limit = true, int64(copies*(len(distinct)/copies-100))
	limited.want = bytes.Join(bytes.SplitAfter(limited.want, []byte("\n"))[:limited.data.Limit], nil)

	for _, w := range []workload{keys, urls.workload(lines, "u"), pairs.workload(repeated(pairs.elements(memory/2)), "ru"), counted, limited} {
		t.Run(w.name, func(t *testing.T) {
			b := newBench(t, w, Auto, memory)
			b.spec.Block, b.spec.TempDirs = 0, []string{b.path("none")}
			b.sort()
			b.pipe(w.input)
			b.sort()
		})
	}
}

func TestCompressedTempSpaceIsSmaller(t *testing.T) {
	w := urls.workload(urls.elements(2<<20), "")
	b := newBench(t, w, Auto, 512<<10)
	b.spec.Block, b.spec.CompressTemp = 0, true
	if held := float64(b.sort().TempPeakBytes) / float64(len(w.input)); held > 0.7 {
		t.Errorf("it held %.2f N", held)
	}
}

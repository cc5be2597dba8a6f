package cluster

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/testkit/sorttest"
)

func printed(keys []uint64, end string) (text []byte) {
	for _, key := range keys {
		text = fmt.Append(text, key, end)
	}
	return text
}

// asSaved returns keys as a spreadsheet would save them.
func asSaved(keys []uint64) []byte {
	return append([]byte("\ufeffa title\r\n"), printed(keys, "\r\n")...)
}

// made returns n elements, each from a random source and its index.
func made(n int, element func(rng *rand.Rand, i int) string) (data []byte) {
	rng := rand.New(rand.NewPCG(uint64(n), 1))
	for i := range n {
		data = append(data, element(rng, i)...)
	}
	return data
}

func interval(rng *rand.Rand, i int) string {
	return fmt.Sprintf("chr%d\t%d\tname%d\n", rng.IntN(24), rng.IntN(5000), i)
}

// word has a few heavy values, in either case.
func word(rng *rand.Rand, _ int) string {
	return fmt.Sprintf("%c%d\n", "wW"[rng.IntN(2)], int(math.Exp(rng.Float64()*rng.Float64()*9)))
}

// tie has one key in three lines of four.
func tie(rng *rand.Rand, _ int) string { return fmt.Sprintln(max(rng.IntN(12), 8), rng.Uint32()) }

func record(rng *rand.Rand, i int) string { return fmt.Sprintf("%010d%090d", rng.IntN(3000), -i) }

func float(rng *rand.Rand, _ int) string {
	return []string{"0", "-0", "0", "-0", "nan", "-nan", "nan", fmt.Sprint(rng.NormFloat64())}[rng.IntN(8)] + "\n"
}

func TestKeysComeOutAsFromALocalSort(t *testing.T) {
	for i, dist := range sorttest.Distributions() {
		for _, text := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s/text=%v", dist, text), func(t *testing.T) {
				f, keys := newFixture(t, 2+i%6, ""), sorttest.Keys(dist, 40_000, 1)
				want := slices.Sorted(slices.Values(keys))
				if i&1 != 0 {
					f.request.Flags = append(f.request.Flags, "-r")
					slices.Reverse(want)
				}
				if (i&2 != 0) != text {
					f.request.Flags, want = append(f.request.Flags, "-u"), slices.Compact(want)
				}
				if text {
					f.add("in", asSaved(keys)).want = printed(want, "\n")
				} else {
					f.add("in.bin", budget.Bytes(keys)).want = budget.Bytes(want)
				}
				f.sortEvenly()
			})
		}
	}
}

func TestEveryKindComesOutAsFromALocalSort(t *testing.T) {
	// Most bytes are in the few lines that come last.
	mixed := func(rng *rand.Rand, i int) string {
		if i%16 == 0 {
			return fmt.Sprintf("z%d%460d\n", rng.Uint32(), i)
		}
		return fmt.Sprintf("%06d\n", rng.IntN(1e6))
	}
	number := func(rng *rand.Rand, _ int) string { return fmt.Sprintln(rng.IntN(9000) - 4500) }
	for flags, element := range map[string]func(*rand.Rand, int) string{
		"--key=1,1V --key=2,2n": interval, "--key=1,1R": interval, "--key=2,2n -u --header=2": interval, "--key=1,1 -r --header=1": interval,
		"--lines": word, "--lines --count": word, "--key=1f --count": word, "--key=1f -u": word, "--lines -r": mixed,
		"--key=1,1n -s": tie, "--key=1,1n -u": tie, "--key=9 -s": tie,
		"--record-size=100 --key-size=10": record, "--record-size=100 --key-size=7 -s": record, "--record-size=100 --key-size=9 -u": record,
		"--record-size=100 --key-size=10 --count": record, "--record-size=100 --key-type=u32 -s": record,
		"--key-type=i32 --output-format=npy": number, "--key-type=i64 -u --output-format=sosd": number, "--key-type=i64 --count --header=1": number,
		"-n": number, "--key-type=f64": float,
	} {
		t.Run(flags, func(t *testing.T) { newFixture(t, 5, flags).add("in", made(12_000, element)).sortEvenly() })
	}
	for _, flags := range []string{"--key-type=f64 -u", "--key-type=f64 --count -r"} {
		t.Run(flags, func(t *testing.T) { newFixture(t, 7, flags).add("in", made(5000, float)).sort() })
	}
}

func TestTinyInputs(t *testing.T) {
	for _, text := range []string{"", "1", "2\n1\n"} {
		for i, flags := range []string{"", "--lines --header=1", "--key=1 -s", "-u --output-format=npy"} {
			t.Run(fmt.Sprintf("%q %s", text, flags), func(t *testing.T) { newFixture(t, 1+i*2, flags).add("in", []byte(text)).sort() })
		}
	}
}

func TestSeveralInputs(t *testing.T) {
	header := []byte("key value\n")
	t.Run("ties keep the order of the files", func(t *testing.T) {
		f := newFixture(t, 4, "--key=1,1 -s --header=1").add("empty", nil).add("none.gz", nil)
		f.add("a.gz", slices.Concat(header, made(5000, tie))).add("b", slices.Concat(header, made(6000, tie), []byte("8 unended")))
		f.add("c.gz", slices.Concat(header, made(7000, tie))).add("d", made(9, tie)).request.Output += ".gz"
		f.sortEvenly()
	})
	t.Run("a compressed file in order", func(t *testing.T) {
		f := newFixture(t, 6, "").add("in.gz", printed(sorttest.Keys("sorted", 40_000, 1), "\n"))
		f.sortEvenly()
	})
	t.Run("formats of keys", func(t *testing.T) {
		keys := sorttest.Keys("uniform", 9000, 1)
		f := newFixture(t, 3, "").add("a.sosd", budget.Bytes(append([]uint64{3000}, keys[:3000]...)))
		f.add("b", asSaved(keys[3000:6000])).add("c.bin", budget.Bytes(keys[6000:])).sortEvenly()
	})
	t.Run("a key file under -n", func(t *testing.T) {
		newFixture(t, 3, "-n").add("in.bin", budget.Bytes(sorttest.Keys("uniform", 9000, 1))).sortEvenly()
	})
}

func TestASampledInputIsSharedEvenly(t *testing.T) {
	f := newFixture(t, 12, "").add("in.bin", budget.Bytes(sorttest.Keys("almost-sorted", 2_200_000, 1)))
	f.memory = 8 << 20
	f.sortEvenly()
}

func TestLongLinesAreSampledAndShared(t *testing.T) {
	line := func(rng *rand.Rand, _ int) string {
		return strings.Repeat("x", 9000+rng.IntN(9)) + fmt.Sprintln(rng.Uint32())
	}
	f := newFixture(t, 3, "--lines").add("in", made(2000, line))
	f.memory = 2 << 20
	f.sortEvenly()
}

func newKeyFixture(t *testing.T) *fixture {
	return newFixture(t, 2, "").add("in.bin", budget.Bytes(sorttest.Keys("zipf", 30_000, 1)))
}

func TestARerunDoesOnlyWhatIsLeft(t *testing.T) {
	f := newFixture(t, 3, "--key=1,1 -u").add("in.gz", made(5000, interval))
	for _, task := range []string{"sample-1", "partition-1", "sort-0", "place-2"} {
		f.interrupt(task)
	}
	// The manifest, the script and the output, and at most three files a task.
	if files, _ := os.ReadDir(f.path("work")); len(files) > 3+4*3*3 {
		t.Errorf("there are %d work files", len(files))
	}
	f.memory *= 2
	f.expectToRun("place-2")
}

func TestARerunWritesALostOutputAgain(t *testing.T) {
	f := newKeyFixture(t)
	f.interrupt("sort-1")
	sorttest.Must(t, os.Remove(f.path("work/"+stagedFile)))
	f.expectToRun("sort-0 sort-1")
}

func TestARerunNoticesChanges(t *testing.T) {
	f := newKeyFixture(t)
	f.interrupt("sort-1")
	same := f.request
	for what, change := range map[string]func(*Request){
		"-r":         func(r *Request) { r.Flags = []string{"-r"} },
		"--workers":  func(r *Request) { r.Workers++ },
		"--format":   func(r *Request) { r.Format, r.Flags = codec.Text, []string{"--lines"} },
		"the input":  func(r *Request) { r.Inputs = slices.Repeat(r.Inputs, 2) },
		"the output": func(r *Request) { r.Output += "2" },
	} {
		change(&f.request)
		_, err := f.run(new(localScheduler))
		f.expect(err, what+" has changed")
		f.request = same
	}
	f.add("in.bin", budget.Bytes(sorttest.Keys("uniform", 20_000, 2))).expectToRun("partition-0 partition-1 sort-0 sort-1")
}

func TestAnInputThatChangesInMidSortFailsIt(t *testing.T) {
	f := newKeyFixture(t).add("more.bin", make([]byte, 800))
	_, err := f.run(&localScheduler{before: func(string) error { return os.WriteFile(f.path("more.bin"), make([]byte, 808), 0o600) }})
	f.expect(err, "more.bin: it has changed")
}

func TestDamagedWorkFilesAreDetected(t *testing.T) {
	number := func(rng *rand.Rand, _ int) string { return fmt.Sprintln(rng.Uint64()) }
	for flags, element := range map[string]func(*rand.Rand, int) string{"": number, "--lines": number, "--key=9 -s": tie} {
		t.Run(flags, func(t *testing.T) {
			f := newFixture(t, 2, flags).add("in", made(5000, element))
			f.interrupt("partition-1")
			data := f.read(f.path("work/partition-0.data"))
			data[1000] ^= 1
			sorttest.Must(t, os.WriteFile(f.path("work/partition-0.data"), data, 0o600))
			_, err := f.run(new(localScheduler))
			f.expect(err, "checksum mismatch")
		})
	}
}

func TestABadLineIsNamedFromAnySlice(t *testing.T) {
	lines := bytes.Repeat([]byte("1234567890123456\r\n"), 1_000_000) // too many for the planner to read
	f := newFixture(t, 4, "").add("in", slices.Concat(lines, []byte("oops\r\n"), lines[:18_000]))
	_, err := f.run(new(localScheduler))
	f.expect(err, `in:1000001: "oops"`)
}

func TestNotesReachTheUserOnce(t *testing.T) {
	f := newFixture(t, 3, "--key-type=f64").add("a", asSaved(sorttest.Keys("dense", 5000, 1))).add("b.gz", []byte("9007199254740993\n"))
	if f.sort(); len(f.notes) != 2 || !strings.Contains(f.notes[0], "a title") || !strings.Contains(f.notes[1], "9007199254740993") {
		t.Errorf("the notes are %q", f.notes)
	}
}

func TestOthersFilesAreLeftAlone(t *testing.T) {
	f := newKeyFixture(t)
	sorttest.Must(t, os.Mkdir(f.path("work"), 0o700))
	for name, text := range map[string]string{"sort-1.log": "would be overwritten", manifestFile: "not a manifest"} {
		sorttest.Must(t, os.WriteFile(f.path("work/"+name), []byte("{}"), 0o600))
		_, err := f.run(new(localScheduler))
		f.expect(err, text)
		sorttest.Must(t, os.Remove(f.path("work/"+name)))
	}
	sorttest.Must(t, os.WriteFile(f.path("work/"+manifestFile), fmt.Appendf(nil, `{"version":%d}`, formatVersion+1), 0o600))
	_, err := f.run(new(localScheduler))
	f.expect(err, "from a later emsort")
}

// restore takes up a work directory from testdata, with its paths and the input's
// times put right.
func (f *fixture) restore(name string) {
	sorttest.Must(f.t, os.CopyFS(f.path("work"), os.DirFS("testdata/"+name)))
	id, err := identify(f.request.Inputs[0])
	sorttest.Must(f.t, err)
	text := bytes.ReplaceAll(f.read(f.path("work/"+manifestFile)), []byte("/data"), []byte(f.dir))
	text = regexp.MustCompile(`"mtime_ns":\d+,"ctime_ns":\d+`).ReplaceAll(text, fmt.Appendf(nil, `"mtime_ns":%d,"ctime_ns":%d`, id.Modified, id.Changed))
	sorttest.Must(f.t, os.WriteFile(f.path("work/"+manifestFile), text, 0o600))
}

// Each version has left its directories in testdata. Every later release must be
// able to finish them.
func TestWorkDirectoriesOfEveryVersionResume(t *testing.T) {
	var keys, tied []uint64
	var pairs []byte
	table := []byte("# title\nname,n\n")
	for i := range uint64(100) {
		keys, tied = append(keys, i*37%100), append(tied, max(i*37%100, 60))
		pairs = fmt.Appendln(pairs, tied[i], keys[i])
		if i%40 == 39 {
			table = fmt.Appendln(table, "# note", i)
		}
		table = fmt.Appendf(table, "\"w\n%d\",%d.5\n", keys[i], tied[i])
	}
	for name, c := range map[string]struct {
		flags, left string
		input       []byte
	}{
		"work-v1":        {"", "sort-0 sort-1 sort-2", asSaved(keys)},
		"work-v1-ties":   {"-r", "sort-1", printed(tied, "\n")},
		"work-v2":        {"--key=1,1n -s", "sort-1", pairs},
		"work-v2-placed": {"--count --header --key=1,1nr", "place-1", pairs},
		"work-v3":        {"--by=n:n --comment=# --limit=50", "place-1", table},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, 3, c.flags).add("in", c.input)
			f.restore(name)
			f.expectToRun(c.left)
		})
	}
}

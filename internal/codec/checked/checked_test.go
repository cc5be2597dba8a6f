package checked_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"emsort/internal/codec"
	"emsort/internal/codec/checked"
	"emsort/internal/codec/lines"
	"emsort/internal/key"
	"emsort/internal/key/sortkey"
	"emsort/internal/testkit/codectest"
)

// newCodec orders lines by their second field, which must be a number or missing.
func newCodec(run *codectest.Run, skipBad bool) codec.Codec {
	k, _ := sortkey.ParseKey("2,2n")
	rules := sortkey.Options{Keys: []sortkey.Key{k}, Separator: '|', Settings: sortkey.Settings{Spreadsheet: true}}
	o := lines.Options{Order: rules.Compile(), Separator: '|'}
	return checked.New(lines.New(o, run.Env), checked.Options{Rules: checked.Fields(rules, o.Order), SkipBad: skipBad}, run.Env)
}

func TestBadLinesAreDroppedAndTheOthersKeepTheirNumbers(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, badEvery := range []int{2, 50, 5000} {
		var text, want strings.Builder
		var numbers []int64
		const total = 20000
		for i := range int64(total) {
			line := fmt.Sprintf("%s|%s\n", strings.Repeat("x", r.IntN(9)+70000*(r.IntN(4000)/3999)), []string{"1", "2.5", "$3", "NA"}[r.Int64N(1+4*i/total)])
			if r.IntN(badEvery) == 0 {
				line = strings.Replace(line, "|", "|bad", 1)
			} else {
				want.WriteString(line)
				numbers = append(numbers, i+1)
			}
			text.WriteString(line)
		}
		for _, chunk := range []int{100, 1 << 20} {
			run := codectest.NewRun(t, 2<<20)
			c := newCodec(run, true)
			in := codectest.Input{Data: text.String(), Chunk: chunk}
			reader, _ := c.Open(in.Open(), nil)
			got, buf, seen := "", codectest.Memory(256<<10), 0
			for n, err := reader.Read([]byte(buf)); err != io.EOF; n, err = reader.Read([]byte(buf)) {
				if err != nil {
					t.Fatal(err)
				}
				count := strings.Count(string(buf[:n]), "\n")
				for _, i := range []int{0, r.IntN(count), count - 1} {
					if line, _ := reader.Locate(i, []byte("\n")); line != numbers[seen+i] {
						t.Fatalf("line %d is taken for %d", numbers[seen+i], line)
					}
				}
				got, seen = got+string(buf[:n]), seen+count
			}
			if c.Finish(); got != want.String() || run.Stats.KeysIn.Load() != int64(len(numbers)) {
				t.Errorf("one bad line in %d, in chunks of %d: the others differ, or were counted as %d", badEvery, chunk, run.Stats.KeysIn.Load())
			}
			codectest.Expect(t, "the note", run.Notes(), fmt.Sprintf("dropped %d bad lines, the first at in:", total-len(numbers)))

			reader, _ = newCodec(run, true).Open(in.Open(), nil)
			if got, err := codectest.ReadAll(reader.Unaligned(), 7+chunk/100); string(got) != want.String() || err != nil {
				t.Errorf("one bad line in %d, in chunks of %d: unaligned, the others differ, or %v", badEvery, chunk, err)
			}
		}
	}
}

func TestASampleHasNoBadLines(t *testing.T) {
	reader, _ := newCodec(codectest.NewRun(t, 1<<20), true).Open(codectest.Input{Data: strings.Repeat("a|1\nb|x\n", 30000)}.Open(), nil)
	sample := codectest.Memory(8 << 10)
	n, err := reader.File().Sample([]byte(sample), 20, codectest.Memory(64<<10), rand.New(rand.NewPCG(1, 2)))
	if got := string(sample[:n]); n == 0 || got != strings.Repeat("a|1\n", n/4) || err != nil {
		t.Errorf("the sample is %.40q, %v", got, err)
	}
}

func TestWhatIsWrongIsNamed(t *testing.T) {
	many := strings.Repeat("a|1\n", 30000)
	for input, want := range map[string]string{
		"a|2\nb|1\n":              "",
		"a|x\n":                   `in:1: "x" in field 2 is not a number`,
		many + "a|x\n" + many:     `in:30001: "x" in field 2 is not a number; ` + key.MissingAdvice + "; --skip-bad-lines",
		"a|$1\n" + many + "a|£1":  `in:30002: "£1" in field 2 is in another currency than in:1: "$1" in field 2`,
		many + "a|1,234\n" + many: `in:30001: "1,234" in field 2 may be thousands or a fraction`,
	} {
		_, err := codectest.Sort(newCodec(codectest.NewRun(t, 1<<20), false), codectest.Input{Data: input})
		codectest.Expect(t, input, codectest.Text(err), want)
	}
}

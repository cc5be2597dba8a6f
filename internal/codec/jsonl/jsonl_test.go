package jsonl_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"emsort/internal/blockfile"
	"emsort/internal/codec"
	"emsort/internal/codec/jsonl"
	"emsort/internal/job"
	"emsort/internal/key/sortkey"
	"emsort/internal/stats"
	"emsort/internal/testkit/sorttest"
)

func pick(r *rand.Rand, choices ...string) string { return choices[r.IntN(len(choices))] }

func randomScalar(r *rand.Rand) string {
	switch r.IntN(8) {
	case 0:
		return pick(r, "null", "true", "false")
	case 1:
		return strconv.Itoa(r.IntN(40) - 20)
	case 2:
		return fmt.Sprintf("%s%d.%d%s", pick(r, "", "-"), r.IntN(3), r.IntN(30), pick(r, "", "e1", "E-1", "e+250"))
	case 3:
		return "1234567890123456789012345678901234" + strconv.Itoa(r.IntN(100))
	case 4:
		return strconv.FormatFloat(r.NormFloat64(), 'g', -1, 64)
	}
	text := strings.Repeat(`a long \"prefix\" `, r.IntN(2)*r.IntN(30)+1000*(r.IntN(2000)/1999))
	for range r.IntN(4) {
		text += pick(r, "a", `\u0061`, "é", `\u00e9`, `\\`, `\"id\":1`, "😀", `\ud83d\ude00`, "}", `\u0000`, "/", `\/`)
	}
	return `"` + text + `"`
}

// randomValue has the same few names at every level, in any order and spelling.
func randomValue(r *rand.Rand, depth int) string {
	var members []string
	space := func() string { return pick(r, "", "", " ", "\t") }
	for _, i := range r.Perm(4) {
		value := randomScalar(r)
		switch {
		case r.IntN(10) == 0:
			continue
		case i == 2 && depth < 2:
			value = randomValue(r, depth+1)
		case i == 3:
			value = "[" + value + space() + "," + randomScalar(r) + "]"
		}
		name := []string{pick(r, "id", `\u0069d`), "name", "user", "tags"}[i]
		members = append(members, space()+`"`+name+`"`+space()+":"+space()+value+space())
	}
	return "{" + strings.Join(members, ",") + "}"
}

// A value is what encoding/json finds at a path.
type value struct {
	rank   int
	number *big.Rat
	text   string
}

const missingRank = 4

func valueAt(t *testing.T, line, path string) value {
	var v any
	d := json.NewDecoder(strings.NewReader(line))
	d.UseNumber()
	sorttest.Must(t, d.Decode(&v))
	for name := range strings.SplitSeq(path, ".") {
		if array, ok := v.([]any); ok {
			index, _ := strconv.Atoi(name)
			v = array[index]
		} else {
			object, _ := v.(map[string]any)
			v = object[name]
		}
	}
	switch v := v.(type) {
	case bool:
		return value{rank: map[bool]int{true: 1}[v]}
	case json.Number:
		number, _ := new(big.Rat).SetString(string(v))
		return value{rank: 2, number: number}
	case string:
		return value{rank: 3, text: v}
	}
	return value{rank: missingRank}
}

func (x value) compare(y value, reverse bool) int {
	if reverse && max(x.rank, y.rank) < missingRank {
		x, y = y, x
	}
	if x.number != nil && y.number != nil {
		return x.number.Cmp(y.number)
	}
	return cmp.Or(cmp.Compare(x.rank, y.rank), cmp.Compare(x.text, y.text))
}

// run returns the output of a job on the inputs, in little memory.
func run(t *testing.T, work func(job.Spec, job.System) (stats.Report, error), algo job.Algo, o jsonl.Options, inputs ...string) (string, stats.Report) {
	dir := t.TempDir()
	output := filepath.Join(dir, "out")
	spec := job.Spec{
		Resources: job.Resources{Algo: algo, Memory: 1280 << 10, TempDirs: []string{dir}, Direct: blockfile.DirectOff, Workers: 3},
		Output:    &output,
		Data:      job.Data{Options: o.Options, IsText: true, NewCodec: func(_ codec.Options, env codec.Env) codec.Codec { return jsonl.New(o, env) }},
	}
	for i, text := range inputs {
		spec.Inputs = append(spec.Inputs, filepath.Join(dir, strconv.Itoa(i)))
		sorttest.Must(t, os.WriteFile(spec.Inputs[i], []byte(text), 0o600))
	}
	report, err := work(spec, job.System{FS: blockfile.System{}, Guard: &blockfile.Guard{}, Stats: stats.New("test"), Note: func(note string) { t.Error(note) }})
	sorttest.Must(t, err)
	written, err := os.ReadFile(output)
	sorttest.Must(t, err)
	return string(written), report
}

func TestOrderIsThatOfEncodingJSON(t *testing.T) {
	for seed, algo := range []job.Algo{job.Auto, job.Split, job.Merge, job.Dist, job.PQ} {
		r := rand.New(rand.NewPCG(uint64(seed), 2))
		o := jsonl.Options{Rules: sortkey.Options{Separator: sortkey.NoSeparator}}
		o.Stable = seed%2 == 1
		for range 1 + seed%3 {
			k, _ := sortkey.ParseBy(pick(r, "id", "user.id", "user.user.name", "tags.1", "user.tags.0") + pick(r, "", ":r"))
			o.Rules.Keys = append(o.Rules.Keys, k)
		}
		type row struct {
			line   string
			values []value
		}
		var rows []row
		var input strings.Builder
		for input.Len() < 3<<20 {
			next := row{line: randomValue(r, 0) + pick(r, "\n", "\r\n")}
			for _, k := range o.Rules.Keys {
				next.values = append(next.values, valueAt(t, next.line, k.Name))
			}
			rows = append(rows, next)
			input.WriteString(next.line + pick(r, "", "", "", "\n", " \r\n"))
		}
		slices.SortStableFunc(rows, func(a, b row) (c int) {
			for i, k := range o.Rules.Keys {
				c = cmp.Or(c, a.values[i].compare(b.values[i], k.Reverse))
			}
			if o.Stable {
				return c
			}
			return cmp.Or(c, cmp.Compare(a.line, b.line))
		})
		var want []byte
		var halves [2][]byte
		for i, row := range rows {
			want, halves[i%2] = append(want, row.line...), append(halves[i%2], row.line+"\n"...)
		}
		got, report := run(t, job.Sort, algo, o, input.String())
		if sorttest.Equal(t, []byte(got), want); report.TempPeakBytes == 0 {
			t.Errorf("%s did not spill", algo)
		}
		if !o.Stable {
			got, _ = run(t, job.MergeSorted, algo, o, string(halves[0]), string(halves[1]))
			sorttest.Equal(t, []byte(got), want)
		}
	}
}

package keyfile

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"emsort/internal/codec"
	"emsort/internal/kernel/ram"
	"emsort/internal/testkit/codectest"
)

type file = codectest.Input

func convert(t *testing.T, o codec.Options, inputs ...file) string {
	t.Helper()
	out, err := codectest.Sort(New(o, codectest.NewRun(t, 1<<20).Env), inputs...)
	if err != nil {
		t.Fatalf("%+v: %v", o, err)
	}
	return out
}

func sequence(from, to int) string {
	var text []byte
	for i := from; i < to; i++ {
		text = fmt.Appendln(text, i)
	}
	return string(text)
}

func TestEveryLayoutComesBack(t *testing.T) {
	for _, typ := range codec.KeyTypes {
		text := sequence(0, 3000)
		if typ != codec.U64 && typ != codec.U32 {
			text = sequence(-1500, 1500)
		}
		for _, format := range []codec.Format{codec.Hex, codec.Bin, codec.Npy, codec.SOSD} {
			for _, endian := range []codec.Endian{codec.Little, codec.Big} {
				data := convert(t, codec.Options{KeyType: typ, Endian: endian, OutputFormat: format, Reverse: true}, file{Data: text})
				back := codec.Options{KeyType: typ, Endian: endian, Format: format, OutputFormat: codec.Text}
				if convert(t, back, file{Data: data, Chunk: 1001, Pipe: endian == codec.Big}) != text {
					t.Errorf("%s, %s, %s: the keys differ", typ, format, endian)
				}
			}
		}
	}
}

func TestANameGivesTheType(t *testing.T) {
	floats := convert(t, codec.Options{KeyType: codec.F64, OutputFormat: codec.Bin}, file{Data: "2.5\n-1\n-3\n"})
	asText := codec.Options{OutputFormat: codec.Text}
	codectest.Expect(t, "x.f64", convert(t, asText, file{Named: "x.f64", Data: floats}, file{Data: "0.5"}), "-3\n-1\n0.5\n2.5\n")
	codectest.Expect(t, "x.I32.gz", convert(t, asText, file{Named: "x.I32.gz", Data: "\x01\x00\x00\x00\xff\xff\xff\xff"}), "-1\n1\n")
	asText.KeyType = codec.U32
	codectest.Expect(t, "under a flag", convert(t, asText, file{Named: "x.f64", Data: "\x02\x00\x00\x00\x01\x00\x00\x00"}), "1\n2\n")
}

func TestNotesAndErrors(t *testing.T) {
	npy := convert(t, codec.Options{KeyType: codec.I64, OutputFormat: codec.Npy}, file{Data: "1\n"})
	narrow := convert(t, codec.Options{KeyType: codec.U32, OutputFormat: codec.SOSD}, file{Data: sequence(5, 105)})
	for _, c := range []struct {
		options   codec.Options
		inputs    []file
		note, err string
	}{
		{inputs: []file{{Data: "b\n\na\n10\n9\n"}}, note: `in:1: skipped "b", and any other title or comment; --header=3 keeps those above the keys on top, and --lines sorts every line as text`},
		{inputs: []file{{Data: "1\n"}, {Data: "id\n2\n"}}, note: "comment; --lines sorts"},
		{inputs: []file{{Data: "1\n# c\n"}}, note: `in:2: skipped "# c", and any other comment; -n keeps every line`},
		{options: codec.Options{SkipBadLines: true}, inputs: []file{{Data: strings.Repeat("x\n", 15) + "1\ny\n"}}, note: "skipped 16 bad lines"},
		{options: codec.Options{KeyType: codec.F64}, inputs: []file{{Data: "1.7E+18\n1234567890123456789\n"}}, note: `in:2: f64 rounds the integer "1234567890123456789" to "1234567890123456800"`},
		{options: codec.Options{KeyType: codec.F64}, inputs: []file{{Data: "1.7E+18\n9007199254740992\n"}}},
		{inputs: []file{{Data: "price\n$5\n7\n"}}, err: `in:2: "$5" has a currency or percent sign; export the column as plain numbers; --header=1 keeps`},
		{inputs: []file{{Data: "-- 2024 --\n(1) prices\n7\n"}}, note: "--header=2"},
		{inputs: []file{{Data: strings.Repeat("word\n", 11) + "1\n"}}, err: "in:11: nothing here is a key, in more than 10 lines"},
		{inputs: []file{{Data: "1\n" + strings.Repeat("7", 70_000)}}, err: "is too long for a key; as text for --lines, a line of 70000 bytes needs -M 2MiB"},
		{inputs: []file{{Data: "1\n"}, {Data: npy}}, err: "if those are i64 too, give --key-type i64"},
		{inputs: []file{{Data: npy}, {Named: "x.bin", Data: "\x00\x00\x00\x00\x00\x00\x00\x09"}}, err: "if these are i64 too, give --key-type i64"},
		{inputs: []file{{Data: npy}, {Named: "x.u64", Data: "\x00\x00\x00\x00\x00\x00\x00\x09"}}, err: "convert one of them"},
		{inputs: []file{{}, {Data: npy}, {}, {Data: "-4\n"}}},
		{inputs: []file{{Data: narrow, Pipe: true}}, err: "--format sosd --key-type u32"},
		{options: codec.Options{Format: codec.SOSD}, inputs: []file{{Data: narrow, Pipe: true}}, err: "for 4-byte keys use --key-type u32"},
		{options: codec.Options{Format: codec.SOSD}, inputs: []file{{Data: narrow}}},
	} {
		run := codectest.NewRun(t, 1<<20)
		_, err := codectest.Sort(New(c.options, run.Env), c.inputs...)
		codectest.Expect(t, fmt.Sprint(c.inputs), codectest.Text(err), c.err)
		codectest.Expect(t, fmt.Sprint(c.inputs), run.Notes(), c.note)
	}
}

func TestCounts(t *testing.T) {
	c := New(codec.Options{Count: true, RecordSize: 6, KeyOffset: 1, KeyType: codec.I32}, codectest.NewRun(t, 1<<20).Env)
	chain, err := codectest.Chain(c, file{Data: "a\xff\xff\xff\xffab\x07\x00\x00\x00b", Chunk: 5})
	if err != nil {
		t.Fatal(err)
	}
	keys, err := codectest.ReadAll(chain, ram.Grain)
	var out bytes.Buffer
	err = errors.Join(err, c.NewWriter(&out, codectest.Memory(16<<10)).WriteCounted(keys, []int64{3, 12345678}))
	if err != nil || out.String() != "      3 -1\n12345678 7\n" {
		t.Errorf("wrote %q, %v", out.String(), err)
	}
}

func TestAFileIsSampledAndSliced(t *testing.T) {
	const count = 60_000
	text := "\xef\xbb\xbftitle\r\n" + strings.ReplaceAll(sequence(0, count), "\n", "\r\n")
	for _, data := range []string{text, convert(t, codec.Options{OutputFormat: codec.Npy, KeyType: codec.U32, Endian: codec.Big}, file{Data: text})} {
		run, scratch := codectest.NewRun(t, 1<<20), codectest.Memory(16<<10)
		r, err := New(codec.Options{}, run.Env).Open(file{Data: data}.Open(), scratch)
		if err != nil {
			t.Fatal(err)
		}
		f, dst := r.File(), ram.Batch(codectest.Memory(64<<10))
		if size, _ := f.Estimate(int64(len(data))); size.Count < count*3/4 || size.Count > count*5/4 {
			t.Errorf("%d keys are estimated", size.Count)
		}
		n, err := f.Sample(dst, 10, scratch, rand.New(rand.NewPCG(1, 1)))
		if keys := dst[:n].Keys(); err != nil || len(keys) < 1000 || keys[0] > count/5 || keys[len(keys)-1] < count*4/5 || slices.Max(keys) >= count {
			t.Errorf("the sample of %d keys is not from all over, or %v", len(keys), err)
		}

		var parts []file
		from, end := f.Extent()
		for from < end {
			to, err := f.Boundary(from+10_007, scratch)
			if err != nil {
				t.Fatal(err)
			}
			parts, from = append(parts, file{Data: data[from:to], Part: true}), to
		}
		if convert(t, r.Layout().Parts(codec.Options{OutputFormat: codec.Text}), parts...) != sequence(0, count) {
			t.Errorf("the parts of %s have other keys", r.Layout().Format)
		}
	}
}

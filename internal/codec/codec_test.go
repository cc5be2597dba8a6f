package codec_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"emsort/internal/codec"
	"emsort/internal/codec/keyfile"
	"emsort/internal/codec/lines"
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
	"emsort/internal/testkit/codectest"
)

func check(run *codectest.Run, c codec.Codec, data string, strict bool) string {
	r, err := c.Open(codectest.Input{Data: data, Chunk: 200_000}.Open(), nil)
	if err == nil {
		err = codec.Check(c, r, run.Team, codectest.Memory(256<<10), strict)
	}
	return codectest.Text(err)
}

func newLines(o codec.Options, env codec.Env) codec.Codec {
	return lines.New(lines.Options{Options: o, Order: order.Order{Keys: []order.Key{order.Bytes{}}}, Separator: -1}, env)
}

func TestCheckFindsTheFirstDisorder(t *testing.T) {
	const count, perChunk = 50_000, 25_000
	var text []byte
	for i := range count {
		text = fmt.Appendln(text, 1_000_000+i)
	}
	run := codectest.NewRun(t, 1<<20)
	for _, c := range []codec.Codec{keyfile.New(codec.Options{}, run.Env), newLines(codec.Options{}, run.Env)} {
		codectest.Expect(t, "in order", check(run, c, string(text), true), "")
		// Both sides of the edges between the shares of workers, and between reads.
		for _, at := range []int{1, perChunk / 6, perChunk/6 + 1, perChunk / 3, perChunk/3 + 1, perChunk - 1, perChunk, perChunk + 1, count - 2} {
			tie := bytes.Clone(text)
			copy(tie[8*at:], text[8*at-8:8*at])
			copy(tie[8*count-8:], "1000000")
			codectest.Expect(t, "a tie", check(run, c, string(tie), true), fmt.Sprintf("in:%d: disorder: %d", at+1, 1_000_000+at-1))
			codectest.Expect(t, "a fall", check(run, c, string(tie), false), fmt.Sprintf("in:%d: disorder: 1000000", count))
		}
	}
}

func TestCheckCorners(t *testing.T) {
	run := codectest.NewRun(t, 1<<20)
	floats := keyfile.New(codec.Options{KeyType: codec.F64}, run.Env)
	codectest.Expect(t, "zeros", check(run, floats, "0\n-0\nnan\n-nan\n", false), "")
	codectest.Expect(t, "blank lines", check(run, floats, "-0\n\n\n0\n", true), "in:4: disorder: 0")
	long := strings.Repeat("x", 700_000)
	got := check(run, newLines(codec.Options{AnyLength: true}, run.Env), long+"b\n"+long+"c\n"+long+"a\n", false)
	codectest.Expect(t, "long lines", got, "in:3: disorder: "+long[:240]+"...")
}

func TestFramePutsTheCountFirst(t *testing.T) {
	c := keyfile.New(codec.Options{Format: codec.SOSD}, codectest.NewRun(t, 1<<20).Env)
	want := ram.KeyBatch([]uint64{2, 7, 9})
	patched, err := codectest.Write(c, ram.KeyBatch([]uint64{7, 9}))
	var known bytes.Buffer
	w := codec.Frame(c, codec.Output{Writer: &known, Count: func() int64 { return 2 }}, codectest.Memory(16<<10))
	err = errors.Join(err, w.Write(ram.KeyBatch([]uint64{7})), w.Write(ram.KeyBatch([]uint64{9})), w.Close())
	if err != nil || patched != string(want) || known.String() != string(want) {
		t.Errorf("wrote %q and %q, %v", patched, known.String(), err)
	}
}

func TestNames(t *testing.T) {
	for name, want := range map[string]string{"a.TXT": "text ", "a.f64.zst": "bin f64", "a.npy.gz": "npy ", "f64": "auto ", "a.gz": "auto ", "a.u32/b": "auto "} {
		if got := fmt.Sprintf("%s %s", codec.ByExtension(name), codec.TypeByExtension(name)); got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
}

package plain_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"emsort/internal/codec"
	"emsort/internal/codec/lines"
	"emsort/internal/kernel/ram"
	"emsort/internal/key/sortkey"
	"emsort/internal/testkit/codectest"
	"emsort/internal/testkit/sorttest"
)

func newCodec(o codec.Options, env codec.Env) codec.Codec {
	numeric := sortkey.Options{Separator: sortkey.NoSeparator, Stable: o.Stable || o.Unique}
	numeric.Global.Set('n')
	numeric.Global.Reverse = o.Reverse
	return lines.New(lines.Options{Options: o, Order: numeric.Compile(), ByValue: true, Descending: o.Reverse, Separator: -1}, env)
}

// write sorts elements, drops ties under -u, and writes them a few at a time.
func write(t *testing.T, c codec.Codec, unique bool, all ram.Batch) string {
	var elements []ram.Batch
	kind := c.Kind()
	for b := codectest.Sorted(kind, all); len(b) > 0; b = kind.Skip(b, 1) {
		elements = append(elements, kind.First(b))
	}
	if unique {
		elements = slices.CompactFunc(elements, func(a, b ram.Batch) bool { return kind.Compare(a, b) == 0 })
	}
	var out bytes.Buffer
	w := codec.Frame(c, codec.Output{Writer: &out}, codectest.Memory(16<<10))
	for few := range slices.Chunk(elements, 7) {
		sorttest.Must(t, w.Write(slices.Concat(few...)))
	}
	sorttest.Must(t, w.Close())
	return out.String()
}

// sort returns the output, and how the lines travelled.
func sort(t *testing.T, o codec.Options, try bool, inputs []codectest.Input) (out, way string) {
	run := codectest.NewSerialRun(1 << 20)
	c := newCodec(o, run.Env)
	chain, err := codectest.Chain(c, inputs...)
	sorttest.Must(t, err)
	var cut codec.Shortcut
	if try {
		cut, err = c.(codec.Shortcutter).Shortcut(chain)
		sorttest.Must(t, err)
	}
	src, way := ram.Source(chain), "lines"
	if cut != nil {
		keys, err := codectest.ReadAll(cut, ram.Grain)
		sorttest.Must(t, err)
		if !cut.Abandoned() {
			if in := run.Stats.KeysIn.Load(); in != int64(len(keys)/8)+cut.Aside() {
				t.Errorf("%d lines are counted", in)
			}
			return write(t, cut.Codec(), o.Unique, keys), "keys"
		}
		src, way = cut.Resume(&ram.BatchSource{Kind: cut.Kind(), Rest: codectest.Sorted(cut.Kind(), keys)}), "both"
	}
	all, err := codectest.ReadAll(src, ram.Grain)
	sorttest.Must(t, err)
	if in := run.Stats.KeysIn.Load(); in != int64(c.Kind().Count(all)) {
		t.Errorf("%d lines are counted", in)
	}
	return write(t, c, o.Unique, all), way
}

func TestTheResultIsThatOfLines(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	numbers := func(least int) string {
		var text []byte
		for range 600 {
			text = fmt.Appendln(text, least+rng.IntN(50))
		}
		return string(text)
	}
	const odd = "id\n007\n7 x\n\n-0\n7.0\n99\r\n"
	for name, c := range map[string]struct {
		inputs      []string
		way, stable string
	}{
		"plain":       {[]string{numbers(0), "", strings.TrimSpace(numbers(9))}, "keys", "keys"},
		"signed":      {[]string{numbers(-20)}, "keys", "keys"},
		"titles":      {[]string{odd + numbers(0)}, "keys", "keys"},
		"strays":      {[]string{numbers(0), odd + numbers(0) + "-3\n"}, "keys", "both"},
		"no ties":     {[]string{numbers(1), "1.5\n-3\n1.50\n" + numbers(1)}, "keys", "keys"},
		"many strays": {[]string{"id\n" + numbers(0), strings.Repeat(odd, 500), numbers(0)}, "both", "both"},
		"text":        {[]string{strings.Repeat(odd, 5) + numbers(0)}, "lines", "lines"},
	} {
		var inputs []codectest.Input
		for _, data := range c.inputs {
			inputs = append(inputs, codectest.Input{Data: data, Chunk: 1000})
		}
		for flags := range 8 {
			o, wantWay := codec.Options{Reverse: flags&1 != 0, Stable: flags&2 != 0, Unique: flags&4 != 0}, c.way
			if o.Stable || o.Unique {
				wantWay = c.stable
			}
			want, _ := sort(t, o, false, inputs)
			if got, way := sort(t, o, true, inputs); got != want || way != wantWay {
				t.Errorf("%s, %+v: they travelled as %s, and the same: %v", name, o, way, got == want)
			}
		}
	}
}

func TestNoLineGoesAsideUnderALimit(t *testing.T) {
	inputs := []codectest.Input{{Data: "3\n2\n"}, {Data: "x\n1\n"}}
	if got, way := sort(t, codec.Options{Limited: true}, true, inputs); got != "x\n1\n2\n3\n" || way != "both" {
		t.Errorf("got %q, as %s", got, way)
	}
}

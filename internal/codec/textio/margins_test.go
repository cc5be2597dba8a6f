package textio_test

import (
	"bytes"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"emsort/internal/codec"
	"emsort/internal/codec/textio"
	"emsort/internal/testkit/codectest"
)

// arranged returns the lines of the inputs as they should come out if the data is left in
// its order: the comments, the data and the footers.
func arranged(inputs []string, prefixes []string, footer int) string {
	isData := func(line string) bool {
		return !slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(line, prefix) })
	}
	var top, data, bottom, firstLead []string
	for _, text := range inputs {
		var lines []string
		for line := range strings.Lines(text) {
			lines = append(lines, strings.TrimSuffix(line, "\n")+"\n")
		}
		lead := lines
		if first := slices.IndexFunc(lines, isData); first >= 0 {
			lead = lines[:first]
		}
		if len(firstLead) == 0 || !slices.Equal(lead, firstLead) {
			top = append(top, lead...)
		}
		if len(firstLead) == 0 {
			firstLead = lead
		}
		end := max(len(lines)-footer, len(lead))
		for _, line := range lines[len(lead):end] {
			if isData(line) {
				data = append(data, line)
			} else {
				top = append(top, line)
			}
		}
		bottom = append(bottom, lines[end:]...)
	}
	return strings.Join(slices.Concat(top, data, bottom), "")
}

func checkMargins(t *testing.T, inputs []string, prefixes []string, footer, chunk int) {
	run, ends := codectest.NewRun(t, 4<<20), textio.Ends{Terminator: '\n'}
	margins := textio.NewMargins(codec.Options{Comments: prefixes, Footer: footer}, ends, run.Env)
	var data []byte
	for _, input := range inputs {
		c := textio.NewCursor(codectest.Input{Data: input, Chunk: chunk}.Open(), textio.Config{Ends: ends, AnyLength: true})
		err := margins.Read(c)
		for turn := 0; err == nil; turn++ {
			var text []byte
			var runs textio.Runs
			if turn%3 > 0 {
				runs, err = c.Runs(nil, 100_001)
				text = bytes.Join(runs, nil)
			} else if text, err = c.Text(); err == nil {
				c.Consume(len(text), 0)
			}
			data = append(data, text...)
			c.Count(bytes.Count(text, []byte("\n")))
		}
		if err != io.EOF || c.Stream().Close() != nil {
			t.Fatal(err)
		}
		if lines := len(slices.Collect(strings.Lines(input))); footer == 0 && c.Lines() != int64(lines) {
			t.Fatalf("%d lines are counted as %d", lines, c.Lines())
		}
	}
	var got bytes.Buffer
	if err := run.Aside().WriteTop(&got, nil); err != nil {
		t.Fatal(err)
	}
	got.Write(data)
	if err, want := run.Aside().WriteBottom(&got), arranged(inputs, prefixes, footer); err != nil || got.String() != want {
		t.Fatalf("comments %q, footer %d, chunks of %d: got %.300q and %v, want %.300q", prefixes, footer, chunk, got.String(), err, want)
	}
}

func TestCommentsAndFootersAtEveryEdge(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for i := range 600 {
		lines, chunk, oneIn := r.IntN(30), 1+r.IntN(1+r.IntN(60)), 3
		if i%60 == 0 { // enough for all the workers
			lines, chunk, oneIn = 40_000, 300_000, 1+r.IntN(2<<r.IntN(14))
		}
		inputs := make([]string, 1+r.IntN(3))
		for i := range inputs {
			var text strings.Builder
			text.WriteString([]string{"", "# one\n//- a second, long enough to spill\n", "#\n"}[r.IntN(3)])
			for range lines {
				if r.IntN(oneIn) == 0 {
					text.WriteString([]string{"#", "//-", "//", "/"}[r.IntN(4)])
				}
				text.WriteString([]string{"\n", "a#b//-\n", "7\n", "some words\n"}[r.IntN(4)])
			}
			inputs[i] = text.String() + []string{"", "last", "//", "#"}[r.IntN(4)]
		}
		checkMargins(t, inputs, [][]string{nil, {"#"}, {"//-", "#"}}[r.IntN(3)], r.IntN(4), chunk)
	}
}

func FuzzMargins(f *testing.F) {
	f.Add("#a\nb\n#c\nd\f#a\ne\n", "#", uint8(1), uint8(3))
	f.Fuzz(func(t *testing.T, text, prefix string, footer, chunk uint8) {
		if prefix != "" && !strings.Contains(prefix, "\n") && !strings.Contains(text, "##FASTA") && len(text) < 100_000 {
			checkMargins(t, strings.Split(text, "\f"), []string{prefix}, int(footer), int(chunk))
		}
	})
}

package textio_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/textio"
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
	"emsort/internal/kernel/record"
	"emsort/internal/testkit/codectest"
)

var tolerant = textio.Ends{Terminator: '\n', CR: true}

func open(data string, chunk, longest int) *textio.Cursor {
	return textio.NewCursor(codectest.Input{Data: data, Chunk: chunk}.Open(), textio.Config{Ends: tolerant, Carry: make([]byte, longest)})
}

func readLines(c *textio.Cursor) (lines []string, err error) {
	for {
		line, size, err := c.Line()
		if err == io.EOF {
			return lines, nil
		} else if err != nil {
			return lines, err
		}
		lines = append(lines, string(line))
		c.Consume(size, 1)
	}
}

func TestLinesAreTheSameInAnyChunks(t *testing.T) {
	const data = "one\r\n\r\n\ntwo\r\r\nseven77\r\n\rlast"
	want := regexp.MustCompile("\r\n|\r|\n").Split(data, -1)
	for chunk := 1; chunk <= len(data); chunk++ {
		c := open(data, chunk, 8)
		if got, err := readLines(c); err != nil || !slices.Equal(got, want) || c.Lines() != int64(len(want)) {
			t.Errorf("in chunks of %d: %q, %v", chunk, got, err)
		}
	}
}

func TestALongLineIsMeasuredOrGivenBack(t *testing.T) {
	const data = "ok\nfar too long\nrest\n"
	for chunk := 1; chunk <= len(data); chunk++ {
		var long *codec.TooLong
		if _, err := readLines(open(data, chunk, 12)); !errors.As(err, &long) || long.Where != "in:2" || long.Length != 12 || long.AtLeast {
			t.Errorf("in chunks of %d: %v", chunk, err)
		}
		c := open(data, chunk, 5)
		c.Resumable = true
		_, err := readLines(c)
		if rest, _ := io.ReadAll(c.Rest()); !errors.As(err, &long) || string(rest) != data[3:] {
			t.Errorf("in chunks of %d: %v, and then %q", chunk, err, rest)
		}
		c = open(data, chunk, 5)
		c.AnyLength = true
		if got, err := readLines(c); err != nil || strings.Join(got, "\n")+"\n" != data {
			t.Errorf("in chunks of %d, at any length: %q, %v", chunk, got, err)
		}
	}
}

func TestLaterInputsLoseOnlyWhatRepeatsTheHeader(t *testing.T) {
	for _, c := range []struct{ data, left string }{
		{"title\nid\n1\n", "1"}, {"title\r\nid\r\n1", "1"}, {"title\nid", ""}, {"title\nidle\n", "idle"}, {"title\ni", "i"},
		{"titles\nid\n", "titles id"}, {"tit\n", "tit"}, {"id\n", "id"}, {"", ""},
	} {
		for chunk := 1; chunk <= 12; chunk++ {
			header := textio.NewHeader(2, codectest.NewSerialRun(1<<10).Env)
			later := open(c.data, chunk, 16)
			err := errors.Join(header.Read(open("", chunk, 16)), header.Read(open("title\r\nid\r2\n", chunk, 16)), header.Read(later))
			left, _ := readLines(later)
			if err != nil || string(header.Text()) != "title\nid\n" || strings.Join(left, " ") != c.left {
				t.Errorf("%q in chunks of %d: %q is left under %q, %v", c.data, chunk, left, header.Text(), err)
			}
		}
	}
	err := textio.NewHeader(2, codectest.NewSerialRun(128).Env).Read(open("title\nname\n", 3, 16))
	codectest.Expect(t, "a long header", codectest.Text(err), "in:2: the header is longer than M/16")
}

func TestBoundaryNeverSplitsCRLF(t *testing.T) {
	data := strings.Repeat("x", budget.Align-1) + "\r\n" + strings.Repeat("y", 5*budget.Align) + "\rz"
	in := codectest.Input{Data: data}.Open()
	for at, want := range map[int]int{0: budget.Align + 1, budget.Align: budget.Align + 1, budget.Align + 1: len(data) - 1, len(data) - 1: len(data), len(data): len(data)} {
		if got, err := tolerant.Boundary(in, int64(at), codectest.Memory(budget.Align)); got != int64(want) || err != nil {
			t.Errorf("after %d comes %d, %v; want %d", at, got, err, want)
		}
	}
}

// parseNumbers is a textio.Parser that stops at a line that is no number.
func parseNumbers(dst []uint64, text []byte) (p textio.Parsed) {
	for p.Bytes < len(text) && p.Keys < len(dst) {
		line, size := tolerant.Cut(text[p.Bytes:])
		key, err := strconv.ParseUint(string(line), 10, 64)
		if err != nil {
			break
		}
		dst[p.Keys] = key
		p.Keys, p.Lines, p.Bytes = p.Keys+1, p.Lines+1, p.Bytes+size
	}
	return p
}

func TestWorkersParseAndPrintInOrder(t *testing.T) {
	const count = 100_000
	team := codectest.NewRun(t, 1<<20).Team
	var out bytes.Buffer
	printer := textio.Printer{Team: team, Out: &out, Stage: make([]byte, 100_000)}
	err := printer.Print(count, 7, func(dst []byte, from, to int) []byte {
		dst = dst[:0:len(dst)]
		for i := from; i < to; i++ {
			dst = fmt.Appendln(dst, i)
		}
		return dst
	})
	if err != nil {
		t.Fatal(err)
	}
	text := append(out.Bytes(), "stop\n"+out.String()...)
	wide, dst, next := textio.NewWide(team, tolerant, parseNumbers), make([]uint64, 70_000), uint64(0)
	for p := wide.Parse(dst, text); p.Bytes > 0; p = wide.Parse(dst, text) {
		for _, key := range dst[:p.Keys] {
			if key != next {
				t.Fatalf("got %d for %d", key, next)
			}
			next++
		}
		text = text[p.Bytes:]
	}
	if next != count || !bytes.HasPrefix(text, []byte("stop")) {
		t.Errorf("it stopped after %d keys", next)
	}
}

func TestCountsGoBeforeLinesOnAllWorkers(t *testing.T) {
	team := ram.NewTeam(3)
	defer team.Close()
	var lines []byte
	var want, out bytes.Buffer
	counts := make([]int64, 40_000)
	for i := range counts {
		line := strings.Repeat("x", i%7) + "\n"
		if i%9000 == 0 {
			line = strings.Repeat("y", 5*i) + line // some are longer than a share, and than the stage
		}
		counts[i], lines = int64(i)<<(i%40), append(lines, line...)
		fmt.Fprintf(&want, "%7d %s", counts[i], line)
	}
	printer, kind := textio.Printer{Team: team, Out: &out, Stage: make([]byte, 128<<10)}, record.Lines(nil, order.Order{}, '\n', len(lines))
	if err := printer.PrintCountedLines(kind, lines, counts, kind.First); err != nil || out.String() != want.String() {
		t.Errorf("wrote %d bytes for %d, or others: %v", out.Len(), want.Len(), err)
	}
}

func TestCountedTextMayBeLongerThanTheStage(t *testing.T) {
	var out, want bytes.Buffer
	printer, counts, i := textio.Printer{Out: &out, Stage: make([]byte, 64)}, make([]int64, 100), 0
	for i := range counts {
		counts[i] = int64(i) << (i % 50)
		fmt.Fprintf(&want, "%7d %s", counts[i], strings.Repeat("x", i*i%90))
	}
	err := printer.PrintCounted(counts, func() []byte {
		i++
		return bytes.Repeat([]byte("x"), (i-1)*(i-1)%90)
	})
	if err != nil || out.String() != want.String() {
		t.Errorf("wrote %q, %v", out.String(), err)
	}
}

package job

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"testing"

	"emsort/internal/codec"
	"emsort/internal/testkit/sorttest"
)

const outgrownMemory = 64 << 10

// longLines has lines of up to ten times M among short ones, with ties between them.
func longLines() [][]byte {
	const memory = outgrownMemory
	lines := fields.elements(4 * memory)
	for i, length := range []int{memory/16 + 1, memory / 2, 10 * memory, memory} {
		at := len(lines) * i / 4
		lines[at] = fmt.Appendf(nil, "%s %0*d\n", firstField(lines[len(lines)*(3-i)/4+5]), 1, i)
		lines[at] = slices.Insert(lines[at], len(lines[at])-1, bytes.Repeat([]byte("x"), length-len(lines[at])+1)...)
	}
	return lines
}

func newAnyLengthBench(t *testing.T, w workload, algo Algo) *bench {
	b := newBench(t, w, algo, outgrownMemory)
	b.spec.Data.Verbatim, b.spec.AnyLineLength = true, true
	return b
}

func TestALongLineRaisesTheMemory(t *testing.T) {
	for i, flags := range []string{"", "s", "ru", "rs"} {
		w := fields.workload(longLines()[i%2:], flags) // which may start with a long one
		b := newAnyLengthBench(t, w, engines[i])
		b.sort()
		b.pipe(w.input[:len(w.input)-1]) // without the last newline
		b.sort()

		b = newBench(t, w, Auto, outgrownMemory)
		var tooLong *codec.TooLong
		if _, err := b.try(Sort); !errors.As(err, &tooLong) {
			t.Errorf("without AnyLineLength: %v", err)
		}
	}
}

func TestALongLineAmongPlainNumbers(t *testing.T) {
	var lines [][]byte
	for i := range 30_000 {
		lines = append(lines, fmt.Appendf(nil, "%d\n", i))
	}
	want := bytes.Join(lines, nil)
	long := append(bytes.Repeat([]byte("9"), 200_000), '\n')
	slices.Reverse(lines)
	for _, at := range []int{0, 3, 20_000} {
		input := bytes.Join(slices.Insert(slices.Clone(lines), at, long), nil)
		b := newAnyLengthBench(t, workload{data: lineData(defaults(), "1n"), want: slices.Concat(want, long)}, Auto)
		b.pipe(input)
		b.sort()
	}
}

func TestMergeAndCheckTakeLinesOfAnyLength(t *testing.T) {
	lines := longLines()
	w := fields.workload(lines, "su")
	for _, parts := range []int{3, 40} { // 40 are too many to have open
		b := newAnyLengthBench(t, w, Auto)
		b.spec.Inputs = nil
		for i, part := range slices.Collect(slices.Chunk(lines, len(lines)/parts+1)) {
			b.write(fmt.Sprint(i), fields.workload(part, "s").want)
			b.spec.Inputs = append(b.spec.Inputs, b.path(fmt.Sprint(i)))
		}
		_, err := b.try(MergeSorted)
		sorttest.Must(t, err)
	}

	b := newAnyLengthBench(t, w, Auto)
	b.want = []byte(oldOutput)
	b.pipe(w.want)
	_, err := b.try(Check)
	sorttest.Must(t, err)
	b.pipe(slices.Concat(w.want, []byte("a\n")))
	var disorder *codec.Disorder
	if _, err := b.try(Check); !errors.As(err, &disorder) || disorder.Line != int64(bytes.Count(w.want, []byte("\n"))+1) {
		t.Errorf("got %v", err)
	}
}

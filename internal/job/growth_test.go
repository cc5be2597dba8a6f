package job

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"

	"emsort/internal/budget"
	"emsort/internal/codec"
)

const (
	// mostMemory takes lines of 8 MiB, and the first step only those of a quarter MiB.
	mostMemory = 128 << 20
	// twoSteps is more than the first step holds, and less than two do.
	twoSteps = 5 << 20
)

// newGrowingBench has a run whose first step is the least, and which finds memory
// free for so many more.
func newGrowingBench(t *testing.T, w workload, algo Algo, steps int) *bench {
	b := newBench(t, w, algo, mostMemory)
	asked := 0
	b.spec.Block, b.spec.Free = 0, func() budget.Free {
		if asked++; asked > 1+steps {
			return budget.Free{}
		}
		return budget.Free{Bytes: 64 << 20, Spare: 32 << 20}
	}
	return b
}

func TestARunSpillsOnlyWhenNoStepIsFree(t *testing.T) {
	lines := fields.elements(twoSteps)
	for i, w := range []workload{keyWorkload("uniform", twoSteps/8), fields.workload(lines, "s"), fields.workload(lines, "u"), pairs.workload(pairs.elements(twoSteps), "ru")} {
		for steps, spills := range map[int]bool{0: true, 100: false} {
			for _, piped := range []bool{false, true} {
				b := newGrowingBench(t, w, engines[i], steps)
				if piped {
					b.pipe(w.input)
				}
				if report := b.sort(); report.TempPeakBytes > 0 != spills {
					t.Errorf("%s with %d steps free, piped %v: %d bytes of temp space", w.name, steps, piped, report.TempPeakBytes)
				}
			}
		}
	}
}

// withLongLines puts lines of these lengths among the others, the last at the end.
func withLongLines(lines [][]byte, lengths ...int) [][]byte {
	lines = slices.Clone(lines)
	for i, length := range lengths {
		key := firstField(lines[i])
		lines[len(lines)*(i+1)/len(lengths)-1] = fmt.Appendf(nil, "%s %s\n", key, bytes.Repeat([]byte("x"), length-len(key)-1))
	}
	return lines
}

func TestAGrowingRunTakesTheLinesThatItsMostMemoryWould(t *testing.T) {
	lines := withLongLines(fields.elements(2*twoSteps), 300<<10, 1<<20, mostMemory/16)
	for i, flags := range []string{"s", "u", "", "rs"} {
		w := fields.workload(lines, flags)
		b := newGrowingBench(t, w, engines[i], 0)
		if i%2 == 1 {
			b.pipe(w.input)
		}
		b.sort()
		if report := newGrowingBench(t, w, engines[i], 100).sort(); report.TempPeakBytes > 0 {
			t.Errorf("-%s: %d bytes of temp space, with memory free", flags, report.TempPeakBytes)
		}
	}

	w := fields.workload(withLongLines(lines, mostMemory/16+1), "s")
	var tooLong *codec.TooLong
	if _, err := newGrowingBench(t, w, Auto, 0).try(Sort); !errors.As(err, &tooLong) {
		t.Errorf("a line of over M/16: %v", err)
	}
	b := newGrowingBench(t, w, Auto, 0)
	b.spec.Data.Verbatim, b.spec.AnyLineLength = true, true
	b.sort()
}

func TestCountsSurviveALongLineAfterASpill(t *testing.T) {
	lines := urls.elements(2 * twoSteps)
	lines = append(lines, append(bytes.Repeat([]byte("a"), 1<<20), '\n'), lines[0])
	counts := map[string]int{}
	for _, line := range lines {
		counts[string(line)]++
	}
	for _, limit := range []int{len(counts), len(counts) / 2} {
		w := workload{input: bytes.Join(lines, nil)}
		for _, line := range slices.Sorted(maps.Keys(counts))[:limit] {
			w.want = fmt.Appendf(w.want, "%7d %s", counts[line], line)
		}
		o := defaults()
		o.Count, o.Limited = true, true
		w.data = wholeLines(o)
		w.data.Limit = int64(limit)
		newGrowingBench(t, w, Split, 0).sort()
	}
}

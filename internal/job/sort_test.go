package job

import (
	"fmt"
	"os"
	"testing"

	"emsort/internal/blockfile"
	"emsort/internal/job/plan"
	"emsort/internal/stats"
	"emsort/internal/testkit/faultfs"
	"emsort/internal/testkit/sorttest"
)

func moved(r stats.Report) float64 { return float64(r.IO.BytesRead + r.IO.BytesWritten) }

func eachParameterSet(t *testing.T, test func(t *testing.T, algo Algo, textbook bool)) {
	for _, algo := range engines {
		for _, textbook := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s/textbook=%v", algo, textbook), func(t *testing.T) {
				t.Parallel()
				test(t, algo, textbook)
			})
		}
	}
}

func TestEveryEngineGivesTheSameBytesFromFilesAndPipes(t *testing.T) {
	eachParameterSet(t, func(t *testing.T, algo Algo, textbook bool) {
		workloads := []workload{lineWorkload(thoroughly(6000, 20_000), 2000)}
		for i, dist := range sorttest.Distributions() {
			if sorttest.Thorough() || i == 0 {
				workloads = append(workloads, keyWorkload(dist, thoroughly(30_001, 70_001)))
			}
		}
		for i, w := range workloads {
			for _, block := range []int64{plan.MinBlock, 5 * plan.MinBlock} { // with M = 8B
				b := newBench(t, w, algo, plan.MinBlocks*block)
				b.spec.Block, b.spec.Textbook = block, textbook
				if i < 2 && (sorttest.Thorough() || !textbook && block > plan.MinBlock) {
					b.spec.Direct = blockfile.DirectAuto // some go to the disk itself
				}
				if got := b.sort(); got.Algo != string(algo) || got.Levels == 0 {
					t.Errorf("it ran %s, with %d levels", got.Algo, got.Levels)
				}
				b.pipe(w.input)
				b.sort()
			}
		}
	})
}

func TestNoInputMovesMuchMoreThanUniformKeys(t *testing.T) {
	if !sorttest.Thorough() {
		t.Skip("sorts 40 files of 8 MB")
	}
	eachParameterSet(t, func(t *testing.T, algo Algo, textbook bool) {
		limit := map[bool]float64{false: 1.5, true: 3}[textbook]
		var uniform float64
		for _, dist := range []string{"uniform", "equal", "two-valued", "sorted", "reverse"} {
			b := newBench(t, keyWorkload(dist, 1_000_000), algo, 64*plan.MinBlock)
			b.spec.Textbook = textbook
			got := moved(b.sort())
			if dist == "uniform" {
				uniform = got
			} else if got > limit*uniform {
				t.Errorf("%s keys move %.2f times the bytes of uniform ones", dist, got/uniform)
			}
		}
	})
}

func TestOneLevelMovesFourNAndHoldsN(t *testing.T) {
	w := keyWorkload("uniform", 2_000_000)
	for _, algo := range []Algo{Split, Merge} {
		b := newBench(t, w, algo, 2<<20)
		b.spec.Block = 32 << 10
		got, n := b.sort(), float64(len(w.input))
		if got.Levels != 1 || moved(got) > 4.2*n || moved(got) < 3*n || float64(got.TempPeakBytes) > 1.25*n {
			t.Errorf("%s: %d levels moved %.2f N and held %.2f N", algo, got.Levels, moved(got)/n, float64(got.TempPeakBytes)/n)
		}
	}
}

func TestTempSpaceIsReusedAcrossLevelsAndDirectories(t *testing.T) {
	w := keyWorkload("uniform", thoroughly(600_000, 1_000_000))
	for _, algo := range []Algo{Split, Merge} {
		b := newBench(t, w, algo, 64<<10)
		sorttest.Must(t, os.Mkdir(b.path("tmp2"), 0o700))
		b.spec.TempDirs = append(b.spec.TempDirs, b.path("tmp2"))
		written := map[string]int{}
		got, err := b.tryWith(Sort, func(o *faultfs.Op) error {
			if o.Name == "write" {
				written[o.Path] += len(o.Data)
			}
			return nil
		})
		sorttest.Must(t, err)
		if held := float64(got.TempPeakBytes) / float64(len(w.input)); got.Levels < 3 || held > 1.25 {
			t.Errorf("%s: %d levels held %.2f N", algo, got.Levels, held)
		}
		if x, y := written[b.path("tmp")], written[b.path("tmp2")]; min(x, y) < max(x, y)/2 {
			t.Errorf("%s: the directories took %d and %d bytes", algo, x, y)
		}
	}
}

func TestInputThatFitsInMemoryNeedsNoTempSpace(t *testing.T) {
	const memory = 8 << 20
	w := keyWorkload("uniform", memory*4/5/8)
	for _, algo := range engines {
		b := newBench(t, w, algo, memory)
		b.spec.Block, b.spec.TempDirs = 0, []string{b.path("none")}
		b.sort()
		b.pipe(w.input)
		b.sort()
	}
}

func TestAutoMergesOnlyAPipeThatStartsInOrder(t *testing.T) {
	for dist, want := range map[string]Algo{"uniform": Split, "few": Split, "almost-sorted": Merge, "reverse": Merge} {
		w := keyWorkload(dist, 50_000)
		b := newBench(t, w, Auto, 64<<10)
		if got := b.sort().Algo; got != string(Split) {
			t.Errorf("a file of %s keys went to %s", dist, got)
		}
		if b.pipe(w.input); b.sort().Algo != string(want) {
			t.Errorf("a pipe of %s keys did not go to %s", dist, want)
		}
	}
}

func TestEveryEngineDoesWithoutTransfersInTheBackground(t *testing.T) {
	for _, algo := range engines {
		b := newBench(t, lineWorkload(6000, 2000), algo, plan.MinBlocks*5*plan.MinBlock)
		b.sys.Foreground = true
		if report := b.sort(); report.TempPeakBytes == 0 {
			t.Errorf("%s has used no temp space", algo)
		}
	}
}

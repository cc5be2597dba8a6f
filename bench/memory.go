package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
	"emsort/internal/testkit/sorttest"
)

const kernelKeys = 4_000_000

func init() { register(ofKeys, (*lab).inMemory) }

// inMemory runs kernels in a process of its own, since a child's peak RSS starts
// from its parent's.
func (l *lab) inMemory() error {
	if !l.section("4,000,000 keys in memory, on one core") {
		return nil
	}
	return l.apart("kernels")
}

// timeSort returns the median nanoseconds a key of five sorts.
func timeSort(area, keys []uint64, sort func() error) (float64, error) {
	var times []float64
	for range 5 {
		copy(area, keys)
		start := time.Now()
		if err := sort(); err != nil {
			return 0, err
		}
		times = append(times, float64(time.Since(start))/float64(len(keys)))
	}
	return median(times), nil
}

func (l *lab) kernels() error {
	arena, err := budget.NewArena(2 * 8 * kernelKeys)
	if err != nil {
		return err
	}
	arena.UseHugePages()
	area, kind := budget.Words(arena.Region()), ram.NewKeys(nil)
	// The sort hands on its result in pieces, and leaves any copying to the sink.
	ours := func() error {
		return kind.Sort(ram.KeyBatch(area), ram.KeyBytes*kernelKeys, ram.SinkFunc(func(ram.Batch) error { return nil }))
	}
	var worst, slowest, uniform float64
	var vqsort, overVqsort []float64

	header("ns a key", "emsort", "`slices.Sort`")
	for _, dist := range sorttest.Distributions() {
		keys := sorttest.Keys(dist, kernelKeys, 1)
		our, ourErr := timeSort(area, keys, ours)
		std, _ := timeSort(area, keys, func() error {
			slices.Sort(area[:kernelKeys])
			return nil
		})
		if err := cmp.Or(ourErr, checkKernel(kind, area, keys)); err != nil {
			return err
		}
		cells(dist, figure(our), figure(std))
		worst, slowest, uniform = max(worst, our/std), max(slowest, our), cmp.Or(uniform, our)

		for turn := 0; dist == "uniform" && turn < l.runs && l.has("bench-vqsort"); turn++ {
			out, err := l.command(fmt.Sprint("bench-vqsort ", kernelKeys)).Output()
			theirs, parseErr := strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
			our, ourErr := timeSort(area, keys, ours)
			if err := cmp.Or(err, parseErr, ourErr); err != nil {
				return err
			}
			vqsort, overVqsort = append(vqsort, theirs), append(overVqsort, our/theirs)
		}
	}
	targetHeader()
	l.atMost("any distribution: time over `slices.Sort`'s", 1.5, worst)
	l.atMost("any distribution: time over uniform's", 2, slowest/uniform)
	if vqsort == nil {
		cells("vqsort is skipped: "+toInstall("bench-vqsort"), "", "", "")
	} else {
		l.atMost("uniform: time over vqsort's, which is "+figure(median(vqsort))+" ns a key", 0.5, median(overVqsort))
	}
	return nil
}

func checkKernel(kind ram.Kind, area, keys []uint64) error {
	want := slices.Sorted(slices.Values(keys))
	got := make([]uint64, 0, copy(area, keys))
	err := kind.Sort(ram.KeyBatch(area), ram.KeyBytes*len(keys), ram.SinkFunc(func(batch ram.Batch) error {
		b := batch.Keys()
		got = append(got, b...)
		return nil
	}))
	if err == nil && !slices.Equal(got, want) {
		err = errors.New("the kernel's output is wrong")
	}
	return err
}

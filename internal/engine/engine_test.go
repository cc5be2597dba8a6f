package engine_test

import (
	"testing"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
	"emsort/internal/testkit/sorttest"
)

func TestBuffersDoNotMultiplyWithMemory(t *testing.T) {
	e := sorttest.NewEnv(t, ram.NewKeys(nil), nil, 8*temp.MaxBuffers, false)
	for name, cut := range map[string]func(budget.Region){
		"a pool":     func(mem budget.Region) { e.Store.NewPool(mem) },
		"a reader":   func(mem budget.Region) { e.Store.NewReader(mem, temp.Keep) },
		"a forecast": func(mem budget.Region) { e.Store.NewForecast(mem, nil) },
	} {
		allocations := func(mem budget.Region) float64 { return testing.AllocsPerRun(5, func() { cut(mem) }) }
		if all, quarter := allocations(e.Mem), allocations(e.Mem[:len(e.Mem)/4]); all > 1.1*quarter {
			t.Errorf("%s makes %v allocations, and %v in a quarter of the memory", name, all, quarter)
		}
	}
}

func TestTheWidestSplitHasItsBuffersAndItsBookkeeping(t *testing.T) {
	for m, want := range map[int]struct{ streams, heap int }{
		1 << 20: {240, 0}, 4 << 20: {320, 512 << 10}, 64 << 20: {1024, 6 << 20}, 1 << 40: {1024, 6 << 20},
	} {
		s := engine.Shape{Memory: m, Asked: engine.Model{M: m}, Block: sorttest.Block}
		claim := engine.Bookkeeping(m, s.Block)
		streams, heap := s.Streams(m), max(claim.Wish-claim.Covered, 0)
		if streams != want.streams || heap != want.heap || streams+s.Depth(m)/s.Block > temp.MaxBuffers {
			t.Errorf("M = %d: %d streams and %d bytes of heap, want %v", m, streams, heap, want)
		}
	}
}

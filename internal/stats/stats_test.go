package stats

import (
	"math"
	"testing"
)

func TestPhasesAddUpToTheTotal(t *testing.T) {
	r := New("a")
	r.CountRead(10)
	r.Enter("b")
	r.CountWrite(5)
	r.CountTransfers(6)
	r.Enter("a")
	r.CountRead(1)
	got := r.Report(Setup{})
	if want := (IO{Reads: 2, Writes: 1, BytesRead: 11, BytesWritten: 5, Transfers: 6, MeanKeysPerIO: 2}); got.IO != want {
		t.Errorf("the total is %+v, want %+v", got.IO, want)
	}
	if len(got.Phases) != 2 || got.Phases[0].IO != (IO{Reads: 2, BytesRead: 11}) || got.Phases[1].IO.BytesWritten != 5 {
		t.Errorf("the phases are %+v", got.Phases)
	}
}

// The factorials are summed here term by term, where LowerBound uses Lgamma.
func TestLowerBoundIsTheCountingArgument(t *testing.T) {
	const n, m, block, b = 1 << 20, 1 << 12, 1 << 6, 48
	lnFactorial := func(k int) (sum float64) {
		for i := 2; i <= k; i++ {
			sum += math.Log(float64(i))
		}
		return sum
	}
	ios := (lnFactorial(n) - n/block*lnFactorial(block)) / math.Log(block*n*math.Pow(2*math.E*m/b, 2*b))
	want := Bound{int64(math.Ceil(ios)), int64(math.Ceil(b * ios)), 4 * n / block, 4 * n}
	if got := LowerBound(n, m, block, b); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if got := LowerBound(10, m, block, 5); got != (Bound{FloorIOs: 2, FloorTransfers: 20}) {
		t.Errorf("one block needs no permuting, but got %+v", got)
	}
}

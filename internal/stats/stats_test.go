package stats

import (
	"math"
	"regexp"
	"testing"
	"time"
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
	gotIOs, gotTransfers := LowerBound(n, m, block, b)
	if gotIOs != int64(math.Ceil(ios)) || gotTransfers != int64(math.Ceil(b*ios)) {
		t.Errorf("got %d I/Os and %d transfers, want %.1f and %.1f", gotIOs, gotTransfers, ios, b*ios)
	}
	if ios, transfers := LowerBound(10, m, block, 5); ios != 0 || transfers != 0 {
		t.Errorf("one block needs no permuting, but got %d I/Os and %d transfers", ios, transfers)
	}
}

func TestLowerBoundKeepsBBetweenOneAndABlock(t *testing.T) {
	const n, m, block = 1 << 20, 1 << 12, 1 << 6
	bound := func(b float64) [2]int64 {
		ios, transfers := LowerBound(n, m, block, b)
		return [2]int64{ios, transfers}
	}
	if packed, full := bound(5*block), bound(block); packed != full || bound(block-1) == full {
		t.Errorf("packed blocks give %v, full ones %v, and nearly full ones %v", packed, full, bound(block-1))
	}
	if bound(0.25) != bound(1) {
		t.Errorf("b = 1/4 gives %v, and b = 1 gives %v", bound(0.25), bound(1))
	}
}

// A flow is so many elements, in so many blocks of 100 bytes.
type flow struct{ elements, blocks int }

// play reports a run on 4-byte elements, of which memory holds 250.
func play(in, toTemp, fromTemp, out flow) Report {
	r := New("run")
	r.KeysIn.Add(int64(in.elements))
	for range in.blocks + fromTemp.blocks {
		r.CountRead(100)
	}
	for range out.blocks + toTemp.blocks {
		r.CountWrite(100)
	}
	r.CountTransfers(in.elements + out.elements)
	r.CountTempWrite(toTemp.elements, 100*toTemp.blocks)
	r.CountTempRead(fromTemp.elements, 100*fromTemp.blocks)
	return r.Report(Setup{MemoryBytes: 1000, BlockBytes: 100, ElementBytes: 4})
}

func TestFloorIsAFloor(t *testing.T) {
	all, none := flow{1000, 40}, flow{}
	for name, c := range map[string]struct {
		got            Report
		ios, transfers int64
	}{
		"in memory":          {play(flow{200, 8}, none, none, flow{200, 8}), 16, 400},
		"a needless spill":   {play(flow{200, 8}, flow{200, 8}, flow{200, 8}, flow{200, 8}), 16, 400},
		"one level":          {play(all, all, all, all), 140, 3500},
		"three levels":       {play(all, flow{3000, 120}, flow{3000, 120}, all), 140, 3500},
		"M stays in memory":  {play(all, flow{750, 30}, flow{750, 30}, all), 140, 3500},
		"packed":             {play(all, flow{1000, 4}, flow{1000, 4}, all), 86, 3500},
		"ends copied again":  {play(all, none, none, flow{2000, 40}), 80, 2000},
		"counted":            {play(all, none, none, all), 80, 2000},
		"dropped":            {play(all, flow{100, 4}, flow{100, 4}, flow{25, 1}), 49, 1225},
		"never read back":    {play(all, all, none, none), 40, 1000},
		"compressed at ends": {play(flow{1000, 2}, all, all, flow{1000, 2}), 64, 3500},
	} {
		floor, io := c.got.Bound, c.got.IO
		if floor.FloorIOs != c.ios || floor.FloorTransfers != c.transfers {
			t.Errorf("%s: the floor is %+v, want %d I/Os and %d transfers", name, floor, c.ios, c.transfers)
		}
		if floor.FloorIOs > io.Reads+io.Writes || floor.FloorTransfers > io.Transfers {
			t.Errorf("%s: the floor %+v is above %+v", name, floor, io)
		}
	}
}

func TestBoundCountsMAndBInElements(t *testing.T) {
	all := flow{1000, 40}
	got := play(all, all, all, all).Bound
	if ios, transfers := LowerBound(1000, 250, 25, 25); got.IOs != ios || got.Transfers != transfers {
		t.Errorf("got %+v, want %d I/Os and %d transfers", got, ios, transfers)
	}
}

func TestPeaksKeepTheirHighest(t *testing.T) {
	r := New("run")
	r.CountLevel(3, 2)
	r.CountLevel(1, 9)
	r.CountLevel(2, 4)
	r.CountTemp(70)
	r.CountTemp(10)
	if got := r.Report(Setup{}); got.Levels != 3 || got.FanOut != 9 || got.TempPeakBytes != 70 {
		t.Errorf("got %d levels, a fan-out of %d and %d bytes of temp space", got.Levels, got.FanOut, got.TempPeakBytes)
	}
}

func TestAbsorbAddsSumsAndKeepsPeaks(t *testing.T) {
	a, b := play(flow{10, 1}, flow{20, 2}, flow{30, 3}, flow{40, 4}), play(flow{1, 1}, flow{2, 2}, flow{3, 3}, flow{4, 4})
	a.FanOut, a.Levels, a.TempPeakBytes, a.PeakRSSBytes = 5, 1, 100, 1<<50
	b.FanOut, b.Levels, b.TempPeakBytes = 3, 2, 60
	sum := New("plan").Report(Setup{})
	sum.Absorb("work", a)
	sum.Absorb("work", b)
	if want := (IO{Reads: 8, Writes: 12, BytesRead: 800, BytesWritten: 1200, Transfers: 110, MeanKeysPerIO: 5.5}); sum.IO != want {
		t.Errorf("the I/O is %+v, want %+v", sum.IO, want)
	}
	if want := (TempIO{ElementsRead: 33, ElementsWritten: 22, BytesRead: 600, BytesWritten: 400}); sum.TempIO != want {
		t.Errorf("the temp I/O is %+v, want %+v", sum.TempIO, want)
	}
	if len(sum.Phases) != 2 || sum.FanOut != 5 || sum.Levels != 2 || sum.TempPeakBytes != 100 || sum.PeakRSSBytes != 1<<50 {
		t.Errorf("got %+v", sum)
	}
}

func TestTextGivesEachFigureItsPlace(t *testing.T) {
	text := play(flow{1000, 40}, flow{2000, 80}, flow{2000, 90}, flow{1000, 40}).Text()
	for _, want := range []string{
		`I/Os +250: 130 reads \(13 KiB\), 120 writes \(12 KiB\); floor 144, lower bound \d\d\n`,
		`transfers +6,000, b = 24 per I/O; floor 3,500, lower bound \d{3}\n`,
	} {
		if !regexp.MustCompile(want).MatchString(text) {
			t.Errorf("no line like %s in\n%s", want, text)
		}
	}
}

func TestWaitsThatOverlapCountOnce(t *testing.T) {
	const pause = 5 * time.Millisecond
	r := New("run")
	r.BeginWait()
	time.Sleep(pause)
	r.BeginWait()
	r.EndWait()
	r.EndWait()
	if got := r.Report(Setup{}).Time; got.IOWait < pause.Seconds() || got.IOWait > got.Wall {
		t.Errorf("got %+v after a wait of %v", got, pause)
	}
}

package main

import (
	"testing"
	"time"

	"emsort/internal/stats"
)

func TestOneBarSpansReadingAndWriting(t *testing.T) {
	st := stats.New("distribute")
	st.InputSize.Store(8 << 30)
	st.KeysIn.Store(1 << 30)
	meter, bar := newSortMeter(st), newBar()
	meter.setReadShare(0.5)
	for _, step := range []struct {
		seconds       time.Duration
		read, written int64
		want          string
	}{
		{1, 1 << 20, 0, "distribute   0% [--------------------] 1.0 MiB in, 1.0 MiB/s"},
		{10, 2 << 30, 0, "distribute  12% [##------------------] 2.0 GiB in, 205 MiB/s, 1:10 left"},
		{40, 8 << 30, 0, "distribute  50% [##########----------] 8.0 GiB in, 205 MiB/s, 0:40 left"},
		{41, 8 << 30, 1 << 20, "distribute  50% [##########----------] 1.0M of 1.1G out, 0:41 left"},
		{70, 8 << 30, 1 << 29, "distribute  75% [###############-----] 536.9M of 1.1G out, 0:30 left"},
		{100, 8 << 30, 1 << 30, "distribute 100% [####################] 1.1G of 1.1G out, 0:00 left"},
	} {
		st.InputBytes.Store(step.read)
		st.KeysOut.Store(step.written)
		if got := bar.line(meter.read(step.seconds * time.Second)); got != step.want {
			t.Errorf("after %d s the bar is\n%s, want\n%s", step.seconds, got, step.want)
		}
	}
}

func TestAPipeHasNoBarUntilItsOutputStarts(t *testing.T) {
	st := stats.New("read")
	st.InputSize.Store(-1)
	st.InputBytes.Store(3 << 20)
	st.KeysIn.Store(400)
	meter, bar := newSortMeter(st), newBar()
	meter.setReadShare(0.5)
	if got, want := bar.line(meter.read(3*time.Second)), "read       3.0 MiB in, 1.0 MiB/s"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	st.KeysOut.Store(100)
	if got, want := bar.line(meter.read(time.Hour+3*time.Second)), "read        62% [############--------] 100 of 400 out, 3:00:00 left"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

// A cluster's total grows with each job array, so its bar goes back.
func TestAFullBarCanGoBack(t *testing.T) {
	bar := newBar()
	for _, step := range []struct {
		done, total int64
		want        string
	}{
		{4, 4, "cluster    100% [####################] 4 of 4 tasks, 0:00 left"},
		{4, 8, "cluster     50% [##########----------] 4 of 8 tasks, 0:01 left"},
		{0, 8, "cluster      0% [--------------------] 0 of 8 tasks"},
	} {
		if got := bar.line(countProgress("cluster", step.done, step.total, "tasks", time.Second)); got != step.want {
			t.Errorf("the bar is\n%s, want\n%s", got, step.want)
		}
	}
}

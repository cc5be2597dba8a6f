package process

import (
	"errors"
	"fmt"
	"strings"
	"syscall"
	"testing"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/job"
)

func TestExitStatus(t *testing.T) {
	disorder := fmt.Errorf("wrapped: %w", &codec.Disorder{})
	for _, c := range []struct {
		err    error
		quiet  bool
		status int
		silent bool
	}{
		{nil, false, 0, true},
		{disorder, false, 1, false},
		{disorder, true, 1, true},
		{errors.New("no such file"), true, 2, false},
		{fmt.Errorf("write: %w", syscall.EPIPE), false, 141, true},
	} {
		if status, silent := (&Process{QuietCheck: c.quiet}).exitStatus(c.err); status != c.status || silent != c.silent {
			t.Errorf("%v gives %d, silent %v", c.err, status, silent)
		}
	}
}

func TestMessagesStayTextAndEraseTheStatusLine(t *testing.T) {
	var screen strings.Builder
	c := Console{program: "p", out: &screen}
	c.Status("50%")
	c.Note("é\x1b[2J\n\xff")
	c.Quiet = true
	c.Note("unseen")
	c.Status("60%")
	c.EndStatus()
	if c.Status("70%") {
		t.Error("the status line is still wanted after its end")
	}
	want := eraseLine + "50%" + eraseLine + `p: note: é\x1b[2J\n\xff` + "\n" + eraseLine + "60%" + eraseLine
	if screen.String() != want {
		t.Errorf("got %q, want %q", screen.String(), want)
	}
}

func TestMemoryIsAnOrderAndBufferSizeAWish(t *testing.T) {
	limits := budget.Limits{Machine: 1<<30 + budget.Overhead, Cgroup: 1 << 50, Ulimit: 1 << 50}
	for _, c := range []struct {
		memory, block int64
		sizes         []string
		want          int64 // 0 for a refusal
	}{
		{want: 260 << 20},
		{memory: 64 << 10, sizes: []string{"1G"}, want: 64 << 10},
		{memory: 2 << 30},
		{memory: 1},
		{sizes: []string{"2G"}, want: 1 << 30},
		{sizes: []string{"3M", "2M"}, want: 3 << 20},
		{sizes: []string{"0"}, want: 1 << 20},
		{sizes: []string{"1M"}, block: 1 << 20, want: 8 << 20},
	} {
		w := Wishes{Resources: job.Resources{Memory: c.memory, Block: c.block}}
		for _, size := range c.sizes {
			if err := w.SetBufferSize(size); err != nil {
				t.Fatal(err)
			}
		}
		got, err := w.resolve(limits)
		if (err != nil) != (c.want == 0) || err == nil && got.Memory != c.want {
			t.Errorf("%+v: M is %d (%v)", c, got.Memory, err)
		}
	}
}

package budget

import (
	"math"
	"strings"
	"testing"
)

func TestParseSize(t *testing.T) {
	for text, want := range map[string]int64{
		"64M": 1 << 26, "64m": 1 << 26, "64MiB": 1 << 26, "64 mib": 1 << 26, "64MB": 64e6, "4096": 4096, "4096b": 4096,
		"1.5G": 3 << 29, "4k": 4096, "1T": 1 << 40,
	} {
		if got, err := ParseSize(text); got != want || err != nil {
			t.Errorf("%q is %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "1,5G", "M", "-1M", "64X", "1e3", "9E", "1 2", "1.2.3M", "99999999999999999999"} {
		if got, err := ParseSize(text); err == nil {
			t.Errorf("%q is %d, want an error", text, got)
		}
	}
}

func TestParseBufferSize(t *testing.T) {
	for text, want := range map[string]int64{
		"64": 64 << 10, "100b": 100, "64M": 1 << 26, "1g": 1 << 30, "50%": 500, "0": 0, "9Y": math.MaxInt64,
	} {
		if got, err := ParseBufferSize(text, 1000); got != want || err != nil {
			t.Errorf("%q is %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "M", "1.5G", "64MB", "64KM", "-1", "1x"} {
		if got, err := ParseBufferSize(text, 1000); err == nil {
			t.Errorf("%q is %d, want an error", text, got)
		}
	}
}

func FuzzSizes(f *testing.F) {
	for _, s := range []string{"64MiB", "1,5G", "1.5e", "50%", "8191P", "9007199254740993"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		if n, err := ParseBufferSize(s, 1<<30); err == nil && n < 0 {
			t.Fatalf("-S %q is %d", s, n)
		}
		n, err := ParseSize(s)
		if err != nil {
			return
		}
		if n < 0 || strings.Contains(s, ",") {
			t.Fatalf("%q is %d", s, n)
		}
		if back, err := ParseSize(FormatSize(n)); n < 1<<53 && (back != n || err != nil) {
			t.Fatalf("%d is spelled %q, which is %d, %v", n, FormatSize(n), back, err)
		}
	})
}

func TestLimits(t *testing.T) {
	const gib = 1 << 30
	for _, c := range []struct {
		limits       Limits
		wantDefault  int64
		refusedNames string
	}{
		{Limits{16 * gib, unlimited, unlimited, 0}, 4 * gib, "machine"},
		{Limits{16 * gib, 144 << 20, unlimited, 0}, 64 << 20, "cgroup"},
		{Limits{16 * gib, unlimited, unlimited, 144 << 20}, 64 << 20, "machine"},
		{Limits{16 * gib, 8 * gib, gib, 0}, gib / 2, "ulimit"},
	} {
		if got := c.limits.Default(); got != c.wantDefault || c.limits.Check(got) != nil {
			t.Errorf("%+v: the default is %d, want %d", c.limits, got, c.wantDefault)
		}
		if err := c.limits.Check(c.limits.Most() + 1); err == nil || !strings.Contains(err.Error(), c.refusedNames) {
			t.Errorf("%+v: got %v, want a refusal that names the %s", c.limits, err, c.refusedNames)
		}
	}
}

func TestRegionRefusesToExceedTheBudget(t *testing.T) {
	r := make(Region, 3*Align)
	if part := r.Take(Align + 1); len(part) != 2*Align || cap(part) != 2*Align || len(r) != Align {
		t.Fatalf("took %d of capacity %d, and left %d", len(part), cap(part), len(r))
	}
	defer func() {
		if recover() == nil {
			t.Error("took more than was left")
		}
	}()
	r.Take(Align + 1)
}

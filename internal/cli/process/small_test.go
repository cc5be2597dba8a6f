package process

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"emsort/internal/job"
	"emsort/internal/testkit/sorttest"
)

func TestWhichInputsAreSmall(t *testing.T) {
	expect := func(want bool, inputs ...string) {
		t.Helper()
		res, small, err := (&Wishes{Resources: job.Resources{Workers: 2}}).ResolveSmall(inputs)
		if err != nil || small != want || (res.Workers == 1) != want {
			t.Errorf("%q: small is %v, with %d workers (%v)", inputs, small, res.Workers, err)
		}
	}
	half, empty := filepath.Join(t.TempDir(), "half"), filepath.Join(t.TempDir(), "empty")
	sorttest.Must(t, os.WriteFile(half, make([]byte, smallInput/2), 0o600))
	sorttest.Must(t, os.WriteFile(empty, nil, 0o600))
	expect(true, half, empty, half)
	expect(false, half, half, half)
	expect(false, "/dev/zero")

	defer func(stdin *os.File) { os.Stdin = stdin }(os.Stdin)
	from, to, err := os.Pipe()
	sorttest.Must(t, err)
	os.Stdin = from
	_, err = to.WriteString("a\n")
	sorttest.Must(t, err)
	expect(false, job.Stdio)
	sorttest.Must(t, to.Close())
	expect(runtime.GOOS == "linux", job.Stdio)
	expect(false, half, half, job.Stdio)
	sorttest.Must(t, from.Close())
}

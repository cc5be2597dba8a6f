package blockfile

import (
	"cmp"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"golang.org/x/sys/unix"
)

func TestEachProbeTellsACachedFileFromAColdOne(t *testing.T) {
	const size = 16<<20 + 5
	dir := t.TempDir()
	if InMemory(dir) {
		t.Skip("no file is cold here")
	}
	f, err := os.Create(filepath.Join(dir, "f"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	fd := int(f.Fd())
	_, err = f.Write(make([]byte, size))
	if err := cmp.Or(err, f.Sync()); err != nil {
		t.Fatal(err)
	}
	for _, want := range []bool{true, false} {
		for i, probe := range cacheProbes {
			// mincore must answer the owner. The others depend on the kernel.
			if is, ok := probe.findsCached(fd, size); ok && is != want || !ok && i == 1 {
				t.Errorf("probe %d gives %v, %v; want %v", i, is, ok, want)
			}
		}
		if cached(f, size) != want {
			t.Errorf("cached is not %v", want)
		}
		_ = unix.Fadvise(fd, 0, 0, unix.FADV_DONTNEED)
	}
	if os.Geteuid() != 0 {
		return
	}
	stranger := make(chan bool)
	go func() {
		runtime.LockOSThread() // the thread ends with this goroutine
		_ = unix.Setfsuid(1234)
		stranger <- cached(f, size)
	}()
	if <-stranger {
		t.Error("another user's cold file counts as cached")
	}
}

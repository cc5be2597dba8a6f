package blockfile

import (
	"cmp"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"golang.org/x/sys/unix"
)

// cachedFile returns a file that is on the disk, and in the page cache too.
func cachedFile(t *testing.T, size int) *os.File {
	t.Helper()
	dir := t.TempDir()
	if InMemory(dir) {
		t.Skip("no file is cold here")
	}
	if _, err := os.Stat("/proc/self/io"); err != nil {
		t.Skip("this kernel does not count what a thread fetches")
	}
	f, err := os.Create(filepath.Join(dir, "f"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = f.Close() })
	_, err = f.Write(make([]byte, size))
	if err := cmp.Or(err, f.Sync()); err != nil {
		t.Fatal(err)
	}
	return f
}

// On a virtual disk, about one in a thousand arrives while it is asked for.
func TestAPageThatAskingFetchesIsNotCached(t *testing.T) {
	const size = 32 << 20
	fd, page := int(cachedFile(t, size).Fd()), int64(os.Getpagesize())
	_ = unix.Fadvise(fd, 0, 0, unix.FADV_DONTNEED)
	for at := size - page; at >= 0; at -= page { // backwards, away from any read-ahead
		before, _ := mappedPart(fd, at, page)
		if part, _ := readWithoutWaiting(fd, at, page); part > before {
			t.Fatalf("the cold page at %d counts as cached", at)
		}
	}
}

func TestEachProbeTellsACachedFileFromAColdOne(t *testing.T) {
	const size = 16<<20 + 5
	f := cachedFile(t, size)
	fd := int(f.Fd())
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

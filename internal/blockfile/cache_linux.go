package blockfile

import (
	"errors"
	"math/rand/v2"
	"os"
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A cacheProbe returns the part of a stretch of a file that is in the page cache,
// or says that it cannot tell. The stretch starts at a page.
type cacheProbe func(fd int, at, length int64) (part float64, ok bool)

// cacheProbes are in the order of their price.
var cacheProbes = []cacheProbe{askCachestat, askMincore, readWithoutWaiting}

// cached reports whether nearly all of the file is in the page cache.
func cached(f *os.File, size int64) bool {
	for _, probe := range cacheProbes {
		if is, ok := probe.findsCached(int(f.Fd()), size); ok {
			return is
		}
	}
	return false
}

// findsCached judges a large file by some stretches of it, since the kernel visits
// every page that it is asked about.
func (probe cacheProbe) findsCached(fd int, size int64) (is, ok bool) {
	const stretches, longest = 64, 1 << 20
	step := max(size/stretches/longest*longest, longest)
	var asked, found float64
	for at := int64(0); at < size; at += step {
		length := min(size-at, longest)
		part, ok := probe(fd, at, length)
		if !ok {
			return false, false
		}
		asked, found = asked+float64(length), found+part*float64(length)
	}
	return found >= asked-asked/16, true
}

func pagesOf(length int64) int64 { return (length-1)/int64(os.Getpagesize()) + 1 }

// askCachestat needs Linux 6.5, and is denied by many a seccomp profile. Under
// overlayfs it sees no page at all.
func askCachestat(fd int, at, length int64) (part float64, ok bool) {
	var st unix.Cachestat_t
	if unix.Cachestat(uint(fd), &unix.CachestatRange{Off: uint64(at), Len: uint64(length)}, &st, 0) != nil {
		return 0, false
	}
	var fs unix.Statfs_t
	return float64(st.Cache) / float64(pagesOf(length)), st.Cache > 0 || unix.Fstatfs(fd, &fs) == nil && !isOverlay(&fs)
}

// askMincore needs a file that we own or may write. Of any other, the kernel
// claims every page, even one far past the end.
func askMincore(fd int, at, length int64) (part float64, ok bool) {
	const farPastTheEnd = 1 << 40
	if part, ok := mappedPart(fd, at+farPastTheEnd, 1); !ok || part > 0 {
		return 0, false
	}
	return mappedPart(fd, at, length)
}

func mappedPart(fd int, at, length int64) (part float64, ok bool) {
	mem, err := unix.Mmap(fd, at, int(length), unix.PROT_NONE, unix.MAP_SHARED)
	if err != nil {
		return 0, false
	}
	defer func() { _ = unix.Munmap(mem) }() // fails only for a bad address
	pages := make([]byte, pagesOf(length))
	// x/sys has no call for this.
	_, _, errno := unix.Syscall(unix.SYS_MINCORE, uintptr(unsafe.Pointer(&mem[0])), uintptr(length), uintptr(unsafe.Pointer(&pages[0])))
	found := 0
	for _, page := range pages {
		found += int(page & 1)
	}
	return float64(found) / float64(len(pages)), errno == 0
}

// readWithoutWaiting needs Linux 4.14, and judges by one page. That is a random
// one, because asking brings it into the cache. A fast disk can even do so before
// the call returns, so a page counts only if this thread has fetched nothing.
func readWithoutWaiting(fd int, at, length int64) (part float64, ok bool) {
	_ = unix.Fadvise(fd, 0, 0, unix.FADV_RANDOM) // and no others with it
	defer func() { _ = unix.Fadvise(fd, 0, 0, unix.FADV_NORMAL) }()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	before := blocksFetched()
	n, err := unix.Preadv2(fd, [][]byte{{0}}, at+rand.Int64N(length), unix.RWF_NOWAIT)
	if n > 0 && blocksFetched() == before {
		part = 1
	}
	return part, err == nil || errors.Is(err, unix.EAGAIN)
}

// blocksFetched counts those that this thread has asked of any disk.
func blocksFetched() int64 {
	var usage unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_THREAD, &usage) // fails only for a bad address
	return usage.Inblock
}

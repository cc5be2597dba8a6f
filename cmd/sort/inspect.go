package main

// In a locale, what the system's sort prints depends on how it was built and on
// its C library. Both are told here from their files, which takes a tenth of the
// time that running it would.

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// The releases of glibc whose strcoll and locale files are the ones that we follow.
const oldestGlibc, newestGlibc = 28, 42

// largestSort is several times GNU sort with its symbols. Programs that hold all
// of coreutils are larger.
const largestSort = 1 << 20

// inspectSort fails unless path is GNU sort as its authors have it. It returns the
// dynamic loader that starts it.
func inspectSort(path string) (loader string, err error) {
	program, err := mapFile(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = syscall.Munmap(program) }()
	calls := func(function string) bool { return bytes.Contains(program, []byte(function+"\x00")) }
	loader = loaderOf(program)
	if loader == "" || len(program) > largestSort || !bytes.Contains(program, []byte("GNU coreutils\x00")) || !calls("strcoll") {
		return "", fmt.Errorf("%s is not GNU sort's own program", path)
	}
	// Fedora, RHEL and SUSE have it cut, fold and compare wide characters.
	if calls("wcscoll") || calls("iswblank") || calls("towupper") {
		return "", fmt.Errorf("%s is patched to go by characters", path)
	}
	return loader, nil
}

// inspectLibrary fails unless the C library that a loader brings is the system's
// glibc, of a known release.
func inspectLibrary(loader string) error {
	if os.Getenv("LD_PRELOAD") != "" {
		return errors.New("LD_PRELOAD may replace a part of the C library")
	}
	inSystem := strings.HasPrefix(strings.TrimPrefix(loader, "/usr"), "/lib")
	if !inSystem || !strings.HasPrefix(filepath.Base(loader), "ld-linux") {
		return fmt.Errorf("the next sort is started by %s, not by the system's glibc", loader)
	}
	loader, err := filepath.EvalSymlinks(loader)
	if err != nil {
		return err
	}
	return inspectGlibc(filepath.Join(filepath.Dir(loader), "libc.so.6"))
}

func inspectGlibc(path string) error {
	library, err := mapFile(path)
	if err != nil {
		return err
	}
	defer func() { _ = syscall.Munmap(library) }()
	// The banner is near the end, and each page that is looked at costs a fault.
	const banner, step, overlap = " stable release version 2.", 64 << 10, 64
	for end := len(library); end > 0; end -= step {
		_, rest, found := bytes.Cut(library[max(end-step-overlap, 0):min(end+overlap, len(library))], []byte(banner))
		if !found || len(rest) < 2 {
			continue
		}
		if release := 10*int(rest[0]-'0') + int(rest[1]-'0'); oldestGlibc <= release && release <= newestGlibc {
			return nil
		}
		break
	}
	return fmt.Errorf("%s is not glibc 2.%d to 2.%d", path, oldestGlibc, newestGlibc)
}

// loaderOf returns the interpreter of a 64-bit, little-endian ELF program, or "".
func loaderOf(program []byte) string {
	const headerBytes, entryBytes, interpreter = 64, 56, 3
	if len(program) < headerBytes || !bytes.HasPrefix(program, []byte("\x7fELF\x02\x01")) {
		return ""
	}
	from := func(offset uint64) []byte { return program[min(offset, uint64(len(program))):] }
	entries := from(binary.LittleEndian.Uint64(program[32:]))
	for n := binary.LittleEndian.Uint16(program[56:]); n > 0 && len(entries) >= entryBytes; n, entries = n-1, entries[entryBytes:] {
		if binary.LittleEndian.Uint32(entries) == interpreter {
			name, _, _ := bytes.Cut(from(binary.LittleEndian.Uint64(entries[8:])), []byte{0})
			return string(name)
		}
	}
	return ""
}

func mapFile(path string) (data []byte, err error) {
	fd, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
	if err == nil {
		defer func() { _ = syscall.Close(fd) }() // it was only read
		var stat syscall.Stat_t
		if err = syscall.Fstat(fd, &stat); err == nil {
			data, err = syscall.Mmap(fd, 0, int(stat.Size), syscall.PROT_READ, syscall.MAP_PRIVATE)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s cannot be read: %w", path, err)
	}
	return data, nil
}

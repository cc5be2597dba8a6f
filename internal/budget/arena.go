// Package budget owns the M bytes of a run. Each user of memory states a Claim,
// and an Account divides M among them. Buffers are regions of one aligned mapping
// outside the garbage collector's heap. A page costs nothing until it is touched,
// so a small input stays small under a large M.
//
// It also knows the system's Limits, and what is Free under them.
package budget

import (
	"fmt"

	"github.com/dustin/go-humanize"
	"golang.org/x/sys/unix"
)

// Align is the alignment of every region, and so of every direct transfer.
const Align = 4096

// HugePage is the size of one.
const HugePage = 2 << 20

const readWrite = unix.PROT_READ | unix.PROT_WRITE

// AlignDown rounds n down to a multiple of Align.
func AlignDown[T int | int64](n T) T { return n &^ (Align - 1) }

// AlignUp rounds n up to a multiple of Align.
func AlignUp[T int | int64](n T) T { return AlignDown(n + Align - 1) }

// An Arena is the mapping that all regions of a run are cut from.
type Arena struct {
	mem                    []byte
	closed, huge, gathered bool
	end                    int // of the part that is in use
}

// NewArena maps size bytes, rounded up to Align. That may be more than the
// machine has, for a caller that will touch less.
func NewArena(size int) (*Arena, error) { return mapArena(size, false) }

// mapArena maps an arena that may be closed. No part of one counts as memory, even
// where overcommit is off, or can be used, before it is opened.
func mapArena(size int, closed bool) (*Arena, error) {
	access := readWrite
	if closed {
		access = unix.PROT_NONE
	}
	mem, err := unix.Mmap(-1, 0, AlignUp(size), access, unix.MAP_PRIVATE|unix.MAP_ANON|unix.MAP_NORESERVE)
	if err != nil {
		return nil, fmt.Errorf("cannot get %s of memory: %w; lower -M", humanize.IBytes(uint64(size)), err)
	}
	advise(mem, false)
	return &Arena{mem: mem, closed: closed, end: len(mem)}, nil
}

// open makes so many bytes from an offset usable, and the huge pages that they lie in.
func (a *Arena) open(offset, size int) error {
	if !a.closed {
		return nil
	}
	from, to := max(offset-HugePage, 0)&^(HugePage-1), min(offset+size+HugePage, len(a.mem))
	if err := unix.Mprotect(a.mem[from:to], readWrite); err != nil {
		return fmt.Errorf("cannot get %s more of memory: %w", humanize.IBytes(uint64(size)), err)
	}
	return nil
}

// UseHugePages speeds up scatters and direct transfers from now on, but makes
// the first touch of a region cost 2 MiB.
func (a *Arena) UseHugePages() {
	if !a.huge {
		a.huge = true
		advise(a.mem[:a.end], true)
	}
}

// gather replaces the small pages that were touched before UseHugePages. Among those
// are the buffers of the output, and a direct transfer from them takes twice as long.
func (a *Arena) gather() {
	if !a.gathered {
		a.gathered = true
		collapse(a.mem[:a.end])
	}
}

// disown says that rest, the end of the arena, will not be used, so that no huge
// page reaches into it.
func (a *Arena) disown(rest Region) {
	if a.end = len(a.mem) - len(rest); a.huge {
		advise(rest, false)
	}
}

// Region returns the whole arena.
func (a *Arena) Region() Region { return a.mem }

// Release unmaps the arena. No region of it may be in use, by the kernel either.
func (a *Arena) Release() error { return unix.Munmap(a.mem) }

// A Region is aligned memory that can be cut from the front. Passing one by
// value lends it: what the callee takes is free again when the callee returns.
type Region []byte

// Take cuts off size bytes, rounded up to Align. Asking for more than is left
// is a mistake in the caller's plan, and panics instead of exceeding the budget.
func (r *Region) Take(size int) Region {
	size = AlignUp(size)
	if size > len(*r) {
		panic(fmt.Sprintf("budget: %d bytes wanted, %d left", size, len(*r)))
	}
	part := (*r)[:size:size]
	*r = (*r)[size:]
	return part
}

// Touch has the system supply every page of r now, and may overwrite it.
func (r Region) Touch() {
	for i := 0; i < len(r); i += Align {
		r[i] = 0
	}
}

// TakeWords is Take for n 8-byte words.
func (r *Region) TakeWords(n int) []uint64 { return Words(r.Take(8 * n))[:n:n] }

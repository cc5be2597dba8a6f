package budget

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"golang.org/x/sys/unix"
)

const (
	// Overhead is what a run may use beyond M: the program, the Go runtime, and
	// what the claims say is Covered.
	Overhead = 16 << 20
	// Program is the part of the Overhead that the program and the runtime need.
	Program = 6 << 20
	// SmallM is the M under which the other parts would crowd out the last. They
	// are small then, and the Overhead covers them as far as it lasts.
	SmallM = 4 << 20

	// All is the Wish of a part that can use whatever is left.
	All = math.MaxInt / 2

	// textGrowth allows for two copies of text that was UTF-16.
	textGrowth = 4
)

// A Share is a part of some memory. Each is a constant with a name and a reason.
type Share int

// Whole is all of it. Any likely fraction of this is exact.
const Whole Share = 256 * 9 * 25

// Of returns that part of so many bytes.
func (s Share) Of(bytes int) int { return bytes/int(Whole)*int(s) + bytes%int(Whole)*int(s)/int(Whole) }

// A Claim is what one user of memory asks for, in bytes.
type Claim struct {
	// Name and Why are printed by --explain.
	Name, Why string
	// The part cannot work with less than Least, and has no use for more than
	// Wish, if that is more.
	Least, Wish int
	// Covered is how much of it the Overhead pays for, as far as that lasts.
	Covered int
	// Text says that the buffer is written only from the front, and with no more than
	// textGrowth bytes for each that has come from the inputs.
	Text bool
}

// A Part is what a Claim was granted: so much of M, and so much beyond it.
type Part struct {
	Name, Why   string
	OfM, Beyond int
}

// An Account is the one place that divides M. Claims are served as they come.
// Each gets its least, and as much of its wish as leaves the last part, which
// takes the Rest, what it must Keep.
type Account struct {
	m, keep int
	parts   []Part
	last    []Part

	mu    sync.Mutex // for the arena, since inputs arrive on any goroutine
	arena *Arena
	free  Region // the end of it
	// outgrown holds the arenas before it, whose regions are still in use.
	outgrown []*Arena
	// texts are the buffers of Text claims, which are open up to textOpen bytes.
	texts    []span
	textOpen int
}

// A span is a part of an arena.
type span struct {
	arena        *Arena
	offset, size int
}

func (s span) open(size int) error { return s.arena.open(s.offset, min(size, s.size)) }

// NewAccount maps the memory for an M, which must be released. inSteps leaves each
// part unmapped until it is needed: see Expect and Open.
func NewAccount(m int, inSteps bool) (*Account, error) {
	a := new(Account)
	return a, a.mapFor(m, inSteps)
}

func (a *Account) mapFor(m int, inSteps bool) error {
	// What is mapped past M is touched only when M is small.
	arena, err := mapArena(m+SmallM, inSteps)
	if err == nil {
		a.m, a.arena, a.free = m, arena, arena.Region()
	}
	return err
}

// Raise goes on with a larger M. The parts stay where they are, but what the last
// one holds is lost.
func (a *Account) Raise(m int) error {
	old, free := a.arena, a.free
	if err := a.mapFor(m, false); err != nil {
		return err
	}
	_ = unix.Madvise(free, unix.MADV_DONTNEED) // a refusal only costs memory
	a.outgrown = append(a.outgrown, old)
	return nil
}

// Release unmaps the memory. None of it may be in use, by the kernel either.
func (a *Account) Release() {
	for _, arena := range append(a.outgrown, a.arena) {
		_ = arena.Release() // fails only for a bad address
	}
}

// Expect says that the inputs have at least so many bytes. It must come before those
// are put in the buffer of a Text claim.
func (a *Account) Expect(input int64) (err error) {
	// From these sizes on, huge pages repay their first touch, and a copy of the small
	// pages that were touched before.
	const hugeInput, gatherInput = 64 << 10, 32 << 20
	a.mu.Lock()
	defer a.mu.Unlock()
	if input >= hugeInput && a.m >= SmallM {
		if input >= gatherInput && a.arena.huge { // so the input has come bit by bit
			a.arena.gather()
		}
		a.arena.UseHugePages()
	}
	if need := textGrowth * int(min(input, int64(a.m))); need > a.textOpen {
		a.textOpen = 2 * need
		for _, text := range a.texts {
			err = cmp.Or(err, text.open(a.textOpen))
		}
	}
	return err
}

// Keep sets the least of the parts to come aside from all wishes until then.
func (a *Account) Keep(least int) { a.keep = least }

// left returns the bytes of M, and of the Overhead, that some parts leave.
func (a *Account) left(parts []Part) (ofM, beyond int) {
	ofM, beyond = a.m, Overhead-Program
	for _, p := range parts {
		ofM, beyond = ofM-p.OfM, beyond-p.Beyond
	}
	return ofM, beyond
}

// grant returns the part that c gets, if it leaves keep bytes of M. A least that M
// has no room for goes beyond it.
func (a *Account) grant(c Claim, keep int) (p Part, size int) {
	left, overhead := a.left(a.parts)
	if a.m < SmallM && c.Wish != All {
		c.Covered = All
	}
	covered := max(min(c.Covered, overhead), 0)
	size = max(AlignDown(min(c.Wish, max(left-keep, 0)+covered)), AlignUp(c.Least))
	ofM := min(max(size-covered, 0), AlignDown(left), max(AlignDown(left-keep), size-max(overhead, 0), 0))
	return Part{c.Name, c.Why, ofM, size - ofM}, size
}

// Take grants a buffer, for the rest of the run. Like make, it panics if the system
// has no memory left at all.
func (a *Account) Take(c Claim) Region {
	part, size := a.grant(c, a.keep)
	a.parts = append(a.parts, part)
	a.mu.Lock()
	defer a.mu.Unlock()
	place, open := a.front(size), size
	if c.Text {
		a.texts, open = append(a.texts, place), a.textOpen
		if a.last != nil { // most of it will never be used again
			_ = unix.Madvise(a.free[:size], unix.MADV_DONTNEED)
		}
	}
	if err := place.open(open); err != nil {
		panic(err)
	}
	return a.free.Take(size)
}

// front returns the next bytes that no part has taken.
func (a *Account) front(size int) span { return span{a.arena, len(a.arena.mem) - len(a.free), size} }

// Open makes the first bytes of the Rest usable, in an Account that is in steps.
func (a *Account) Open(size int) error { return a.front(size).open(size) }

// Reserve grants memory outside the arena, as on the heap, and returns its size.
// Claims of one name take turns in the same memory.
func (a *Account) Reserve(c Claim) int {
	i := slices.IndexFunc(a.parts, func(p Part) bool { return p.Name == c.Name })
	if i < 0 {
		i, a.parts = len(a.parts), append(a.parts, Part{Name: c.Name})
	}
	old := a.parts[i]
	a.parts[i] = Part{}
	part, size := a.grant(c, a.keep)
	if a.parts[i] = old; size > old.OfM+old.Beyond {
		a.parts[i] = part
	}
	return size
}

// Rest lends the last part its memory, and grants it heap, until the next Take or Rest.
func (a *Account) Rest(c, heap Claim) (mem Region, heapSize int) {
	heapPart, heapSize := a.grant(heap, c.Least)
	a.parts = append(a.parts, heapPart)
	part, size := a.grant(c, 0)
	a.parts, a.last = a.parts[:len(a.parts)-1], []Part{part, heapPart}
	a.mu.Lock()
	defer a.mu.Unlock()
	free := a.free
	mem = free.Take(size)
	a.arena.disown(free)
	return mem, heapSize
}

// Parts returns the division so far. Their OfM add up to M, and their Beyond to
// the Overhead, unless the least of the parts is more than both.
func (a *Account) Parts() []Part {
	parts := slices.Concat(a.last, a.parts)
	ofM, beyond := a.left(parts)
	unused := Part{Name: "unused", Why: "no part has a use for it", OfM: ofM}
	program := Part{Name: "program", Why: "its code, the Go runtime, and garbage", Beyond: Program + max(beyond, 0)}
	return slices.DeleteFunc(append(parts, unused, program), func(p Part) bool { return p.OfM+p.Beyond == 0 })
}

package mergesort

import (
	"cmp"
	"errors"
	"io"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// A merger merges inputs through a window of unpacked elements for each. Ties go
// to the earlier input, and inputs that are out of order merge as in GNU sort.
//
// It has two ways. byRounds uses all workers, and is several times as fast. byQueue
// is the paper's, and takes what rounds cannot: small windows, and disorder.
type merger struct {
	*engine.Env
	inputs []input
	// readers reads the inputs. It is nil if they must be read one at a time.
	readers *ram.Team
	// prefetch is called at times when no input is being read.
	prefetch func()
	// mayFall is set if an input can be out of order.
	mayFall bool
	// mayWait is set if a read can wait for a process that waits for us to read
	// another input. An input is then read only when all before is written.
	mayWait bool
}

// An input is one of the sequences of a merge.
type input struct {
	ram.Source
	bytes   int64 // in all, if known
	longest int   // the room with which its Source makes progress
	extra   int   // the room beyond that, and what a round may take
	room    ram.Batch
	reserve ram.Batch // a larger room, if there is one
	window  ram.Batch // the elements that are read and not yet merged
	ended   bool      // nothing is to come after the window
	failure error     // of the Source, which is then not read again
}

// errNoRoom says that the next element of an input is longer than its room.
var errNoRoom = errors.New("no room for the next element")

// refill moves the window to the front of its room, and reads more behind it. A
// failure is returned once the window is empty.
func (in *input) refill() error {
	in.window = in.room[:copy(in.room, in.window)]
	n, err := 0, in.failure
	if err == nil {
		n, err = in.Read(in.room[len(in.window):])
	}
	in.window, in.ended = in.room[:len(in.window)+n], err == io.EOF
	switch {
	case err != io.ErrShortBuffer: //nolint:errorlint // a failure that wraps it is still a failure
		in.failure = err
	case len(in.window) == 0 && in.reserve != nil:
		in.room, in.reserve = in.reserve, nil
		return in.refill()
	default:
		err = errNoRoom
	}
	if in.ended || len(in.window) > 0 {
		return nil
	}
	return err
}

// roomAlign keeps the rooms of different inputs in different cache lines.
const roomAlign = 64

// leastRoom returns the bytes of its room, but for the extra ones.
func (in *input) leastRoom() int { return (in.longest + roomAlign - 1) &^ (roomAlign - 1) }

// spare returns what the least rooms leave of mem.
func (m *merger) spare(mem int) int {
	for _, in := range m.inputs {
		mem -= in.leastRoom()
	}
	return mem
}

// shareEqually gives each input so many extra bytes.
func (m *merger) shareEqually(extra int) {
	for i := range m.inputs {
		m.inputs[i].extra = extra &^ (roomAlign - 1)
	}
}

// makeRooms cuts from mem a room for each input, and returns the rest. Only an
// element longer than the kind's Longest, which MergeInputs may be given, can
// need a room on the heap.
func (m *merger) makeRooms(mem budget.Region) ram.Batch {
	area := ram.Batch(mem)
	for i := range m.inputs {
		in := &m.inputs[i]
		switch size := in.leastRoom() + in.extra; {
		case in.ended:
		case size > len(area):
			in.room = make(ram.Batch, size)
		default:
			in.room, area = area[:size:size], area[size:]
		}
	}
	return area
}

const (
	// queueWindow is the most that byQueue reads of an input at a time, and
	// queueBatch the most that it writes. Both then stay in cache.
	queueWindow, queueBatch = 256 << 10, 2 << 20
)

// byQueue merges one element at a time through a priority queue, and writes through
// buf. If an input fails, all that has left the windows is written.
func (m *merger) byQueue(buf ram.Batch, out ram.Sink) error {
	buf = buf[:min(len(buf), queueBatch)]
	windows, n := make([]ram.Batch, len(m.inputs)), 0
	for {
		live, err := m.refillEmpty(windows)
		if err != nil || !live {
			return cmp.Or(write(out, buf[:n]), err)
		}
		moved := m.Kind.MergeHeads(buf[n:], windows)
		n += moved
		switch {
		case moved > 0 && !m.mayWait:
		case n > 0:
			n, err = 0, out.Write(buf[:n])
		default: // the least head is longer than buf, and goes out from its window
			err = out.Write(m.takeLeastHead(windows))
		}
		if err != nil {
			return err
		}
		for i, w := range windows {
			m.inputs[i].window = w
		}
	}
}

// write spares out an empty batch.
func write(out ram.Sink, b ram.Batch) error {
	if len(b) == 0 {
		return nil
	}
	return out.Write(b)
}

// refillEmpty gives each input that has not ended an element, lists the windows,
// and reports whether any has one.
func (m *merger) refillEmpty(windows []ram.Batch) (live bool, err error) {
	for i := range m.inputs {
		in := &m.inputs[i]
		if len(in.window) == 0 && !in.ended {
			if err := in.refill(); err != nil {
				return false, err
			}
			m.prefetch()
		}
		windows[i] = in.window
		live = live || len(in.window) > 0
	}
	return live, nil
}

func (m *merger) takeLeastHead(windows []ram.Batch) ram.Batch {
	least := -1
	for i, w := range windows {
		if len(w) > 0 && (least < 0 || m.Kind.Compare(w, windows[least]) < 0) {
			least = i
		}
	}
	head := m.Kind.First(windows[least])
	windows[least] = windows[least][len(head):]
	return head
}

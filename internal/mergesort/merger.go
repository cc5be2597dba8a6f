package mergesort

import (
	"io"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// A merger merges inputs through a window of unpacked elements for each. Ties go
// to the earlier input.
type merger struct {
	*engine.Env
	inputs []input
	// prefetch is called at times when no input is being read.
	prefetch func()
	// mayFall is set if an input can go on with less than the last of its window.
	mayFall bool
}

// An input is one of the sequences of a merge.
type input struct {
	ram.Source
	bytes   int64 // in all, if known
	longest int   // the least room
	extra   int   // the room beyond that, and what a round may take
	room    ram.Batch
	window  ram.Batch // the elements that are read and not yet merged
	ended   bool      // nothing is to come after the window
}

// refill moves the window to the front of its room, and reads more behind it.
func (in *input) refill() error {
	kept := copy(in.room, in.window)
	n, err := in.Read(in.room[kept:])
	in.window = in.room[:kept+n]
	if err == io.EOF {
		in.ended, err = true, nil
	}
	return err
}

// roomAlign keeps the rooms of different inputs in different cache lines.
const roomAlign = 64

// spare returns what the least rooms leave of mem.
func (m *merger) spare(mem int) int {
	for _, in := range m.inputs {
		mem -= (in.longest + roomAlign - 1) &^ (roomAlign - 1)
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
		switch size := (in.longest+roomAlign-1)&^(roomAlign-1) + in.extra; {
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

// byQueue merges one element at a time through a priority queue. Inputs that
// are out of order merge as in GNU sort.
func (m *merger) byQueue(mem budget.Region, out ram.Sink) error {
	m.shareEqually(min(max(m.spare(len(mem))-ram.Grain, 0)/(len(m.inputs)+1), queueWindow))
	buf := m.makeRooms(mem)
	return m.drainQueue(buf[:min(len(buf), queueBatch)], out)
}

// drainQueue is byQueue for inputs that have their rooms. If one fails, all that
// has left the windows is written.
func (m *merger) drainQueue(buf ram.Batch, out ram.Sink) error {
	windows, n := make([]ram.Batch, len(m.inputs)), 0
	flush := func() error {
		b := buf[:n]
		n = 0
		if len(b) == 0 {
			return nil
		}
		return out.Write(b)
	}
	for {
		live, err := m.refillEmpty(windows)
		if err != nil || !live {
			if failure := flush(); failure != nil {
				return failure
			}
			return err
		}
		moved := m.Kind.MergeHeads(buf[n:], windows)
		n += moved
		switch {
		case moved > 0:
		case n > 0:
			err = flush()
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

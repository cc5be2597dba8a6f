package input

import (
	"cmp"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/compress"
	"emsort/internal/kernel/ram"
)

// Slots read inputs side by side. They implement mergesort.Inputs.
type Slots struct {
	set   *Set
	codec codec.Codec
	// mem is cut into slots, of which input i has the one at i modulo their number.
	mem          budget.Region
	slots, width int
	room         compress.Room // of each decoder
	readers      []codec.Reader
}

// Slots cuts mem into so many slots, and opens an input in each.
func (s *Set) Slots(c codec.Codec, mem budget.Region, slots int) (*Slots, error) {
	m := &Slots{set: s, codec: c, mem: mem, slots: slots}
	return m, s.Open(slots, m.ring)
}

// Start settles how many inputs are read at a time, and reads enough of the first
// to know their format. With one at a time, each goes to temp space.
func (m *Slots) Start(width int, room compress.Room) error {
	m.width, m.room = width, room
	_, err := m.Open(0, width)
	return err
}

// buffers returns an input's read-ahead, and its room to decompress and to transcode in.
func (m *Slots) buffers(i int) (ring, decoded, transcoded budget.Region) {
	const stageShare = 8 // of a slot, for each of the two
	size := budget.AlignDown(len(m.mem) / m.slots)
	slot, stage := m.mem[i%m.slots*size:], budget.AlignDown(size/stageShare)
	return slot.Take(size - 2*stage), slot.Take(stage), slot.Take(stage)
}

func (m *Slots) ring(i int) budget.Region {
	ring, _, _ := m.buffers(i)
	return ring
}

// Len returns the number of inputs.
func (m *Slots) Len() int { return len(m.set.List) }

// Width returns how many may be open at once.
func (m *Slots) Width() int { return m.width }

// AreFiles reports whether a read never waits for another process.
func (m *Slots) AreFiles() bool { return m.set.Size() >= 0 }

// Open returns the inputs from up to to, which stay open until Close.
func (m *Slots) Open(from, to int) (sources []ram.Source, err error) {
	err = m.set.Open(to, m.ring)
	for i := from + len(m.readers); i < to && err == nil; i++ { // the first have theirs already
		err = m.addReader(i)
	}
	for _, reader := range m.readers {
		sources = append(sources, reader.Unaligned())
	}
	return sources, err
}

func (m *Slots) addReader(i int) error {
	_, decoded, transcoded := m.buffers(i)
	s, err := m.set.Take(i, decoded, m.room)
	if err != nil {
		return err
	}
	reader, err := codec.Open(m.codec, s, transcoded)
	if err != nil {
		return err
	}
	m.readers = append(m.readers, reader)
	return nil
}

// Close closes the inputs that are being read.
func (m *Slots) Close() (err error) {
	for _, reader := range m.readers {
		err = cmp.Or(err, reader.Close())
	}
	m.readers = nil
	return err
}

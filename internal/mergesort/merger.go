package mergesort

import (
	"cmp"
	"io"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/ram"
)

// roundBytes is the most that a round of byRounds takes for each worker, unless
// there are so many runs that windows would be small.
const roundBytes = 2 << 20

// A merger merges sources through a window of unpacked elements for each.
type merger struct {
	*engine.Env
	sources []ram.Source
	// prefetch, if set, is called at times when no source is being read.
	prefetch func()

	rooms   []ram.Batch
	windows []ram.Batch // the unmerged part of each room
	ended   []bool
}

// makeRooms cuts a room of so many bytes for each source from area, and returns the rest.
func (m *merger) makeRooms(area ram.Batch, room int) ram.Batch {
	for range m.sources {
		m.rooms, area = append(m.rooms, area[:room]), area[room:]
	}
	m.windows, m.ended = make([]ram.Batch, len(m.sources)), make([]bool, len(m.sources))
	return area
}

// refill moves window i to the front of its room, and reads more behind it.
func (m *merger) refill(i int) error {
	kept := copy(m.rooms[i], m.windows[i])
	n, err := m.sources[i].Read(m.rooms[i][kept:])
	if m.windows[i] = m.rooms[i][:kept+n]; err == io.EOF {
		m.ended[i], err = true, nil
	}
	return err
}

// byQueue merges one element at a time through a priority queue. Ties go to the
// earlier source, and sources that are out of order merge as in GNU sort.
func (m *merger) byQueue(mem budget.Region, out ram.Sink) error {
	area, grain := ram.Batch(mem), m.Kind.Longest()
	room := min(len(area)/(len(m.sources)+1), max(256<<10, grain)) &^ 7
	buf := m.makeRooms(area, room)
	buf = buf[:min(len(buf), roundBytes+grain)]
	for n := 0; ; {
		live := false
		for i := range m.windows {
			if len(m.windows[i]) == 0 && !m.ended[i] {
				if err := m.refill(i); err != nil {
					return err
				}
				if m.prefetch != nil {
					m.prefetch()
				}
			}
			live = live || len(m.windows[i]) > 0
		}
		if n > 0 && (!live || len(buf)-n < grain) {
			if err := out.Write(buf[:n]); err != nil {
				return err
			}
			n = 0
		}
		if !live {
			return nil
		}
		n += m.Kind.MergeHeads(buf[n:], m.windows)
	}
}

// byRounds merges on all workers. No source has anything to come that is below
// the end of its window, so a round can merge all up to the least of those ends.
func (m *merger) byRounds(mem budget.Region, out ram.Sink) error {
	area, k := ram.Batch(mem), max(len(m.sources), 1)
	room := min(len(area)/(3*k), max(roundBytes*m.Workers/k, 8*m.Kind.Longest())) &^ 7
	if room < 3*m.Kind.Longest() {
		return m.byQueue(mem, out) // rounds would be too short to pay
	}
	scratch := m.makeRooms(area, room)
	lasts, parts := make([]ram.Batch, len(m.sources)), make([]ram.Batch, len(m.sources))
	var low []int
	for {
		low = low[:0]
		for i, w := range m.windows {
			if !m.ended[i] && len(w) <= room/2 {
				low = append(low, i)
			}
		}
		err := m.Store.Team.Try(len(low), func(j int) error {
			i := low[j]
			if err := m.refill(i); err != nil || m.ended[i] {
				return err
			}
			lasts[i] = m.Kind.Last(m.windows[i])
			return nil
		})
		if err != nil {
			return err
		}
		m.prefetch()

		var least ram.Batch
		for i, last := range lasts {
			if !m.ended[i] && (least == nil || m.Kind.Compare(last, least) < 0) {
				least = last
			}
		}
		for i, w := range m.windows {
			n := len(w)
			if least != nil {
				n = m.Kind.Rank(w, ram.Bound{Elem: least, After: true})
			}
			parts[i], m.windows[i] = w[:n], w[n:]
		}
		if merged := m.Kind.Merge(parts, scratch); len(merged) > 0 {
			err = out.Write(merged)
		}
		// A comparison of long records may have failed, and left no progress.
		if err = cmp.Or(err, m.Store.Err()); err != nil || least == nil {
			return err
		}
	}
}

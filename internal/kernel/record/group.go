package record

import (
	"slices"

	"emsort/internal/budget"
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
)

// A fragment is whole elements of a text, from an offset up to another.
type fragment struct{ from, to int }

// A table is the result of grouping. The text is cut into rows, each small
// enough for a worker's cache, and each row is reordered in place by subset.
// So a subset is one fragment of every row, and no worker waits for another.
type table struct {
	subsets int
	shares  []share
	sizes   []ram.Size // of each subset
}

// A share is the rows that one task has grouped.
type share struct {
	rows []fragment
	// ends has, for each row and subset, where that ends within the row. The row
	// of an element too long for a worker's room has 1 from its subset on.
	ends []uint32
	// sizes sums up each subset, and next is the counters of one row.
	sizes []ram.Size
	next  []uint64
}

// sum finds the sizes of the subsets.
func (t *table) sum(team *ram.Team) {
	t.sizes = slices.Grow(t.sizes[:0], t.subsets)[:t.subsets]
	strips := team.Shares(t.subsets*len(t.shares), sumShare)
	team.Do(strips, func(_, i int) {
		from, to := t.subsets*i/strips, t.subsets*(i+1)/strips
		sums := t.sizes[from:to]
		clear(sums)
		for j := range t.shares {
			for subset, size := range t.shares[j].sizes[from:to] {
				sums[subset] = sums[subset].Plus(size)
			}
		}
	})
}

// fragments yields the parts of a subset, in input order.
func (t *table) fragments(subset int, yield func(fragment)) {
	for i := range t.shares {
		s := &t.shares[i]
		for r, row := range s.rows {
			ends := s.ends[r*t.subsets:][:t.subsets]
			from, to := 0, int(ends[subset])
			if subset > 0 {
				from = int(ends[subset-1])
			}
			if from < to && ends[t.subsets-1] == 1 {
				yield(row)
			} else if from < to {
				yield(fragment{row.from + from, row.from + to})
			}
		}
	}
}

// A room is the memory in which one worker groups a row.
type room struct {
	text           []byte
	spans, grouped []order.Span
	subsets        []outcome
}

const roomPerElement = 8 + 8 + 2

// newRoom gives half of mem to a row's bytes, and half to its elements.
func newRoom(mem []uint64) room {
	n := 8 * len(mem) / 2 / roomPerElement
	rest := mem[2*n:]
	return room{spans: mem[:n], grouped: mem[n : 2*n], subsets: budget.Shorts[outcome](rest)[:n], text: budget.Bytes(rest)[2*n:]}
}

// maxRoom keeps the offsets in a row within 32 bits.
const maxRoom = 1 << 31

// group fills t from some fragments of text, of so many bytes in all.
func (c *classifier) group(t *table, text []byte, parts []fragment, bytes int, scratch []uint64) {
	t.subsets = len(c.bounds) + 1
	tasks := c.shareOut(text, parts, bytes, c.team.Shares(bytes, max(shareBytes, 64*t.subsets)))
	t.shares = slices.Grow(t.shares[:0], len(tasks))[:len(tasks)]
	// A row is half of a room, or less if its elements are very short.
	wanted := min(max(roomBytes, 4*bytes/max(tableCells/t.subsets, 1)), maxRoom)
	workers := min(c.team.Size(), len(tasks))
	each := min(len(scratch)/workers, wanted/8)
	c.team.Do(len(tasks), func(worker, i int) {
		s, r := &t.shares[i], newRoom(scratch[worker*each:][:each])
		s.reset(t.subsets)
		for _, part := range tasks[i] {
			for part.from < part.to {
				part.from = c.groupRow(c.worker(worker), s, r, text, part)
			}
		}
	})
	t.sum(c.team)
}

// shareOut cuts parts into about n lists of the same size.
func (k *Kind) shareOut(text []byte, parts []fragment, bytes, n int) (tasks [][]fragment) {
	if len(parts) == 1 && n > shareOutAlone {
		return k.shareOutWide(text, parts[0], n)
	}
	var task []fragment
	done := 0
	for _, part := range parts {
		for part.from < part.to {
			left := bytes*(len(tasks)+1)/n - done
			size := part.to - part.from
			if left < size {
				rest := text[part.from:part.to]
				size = len(k.Fit(rest, max(left, 0)))
				size += k.sizeOfFirst(rest[size:])
			}
			task = append(task, fragment{part.from, part.from + size})
			part.from, done = part.from+size, done+size
			if size >= left {
				tasks, task = append(tasks, task), nil
			}
		}
	}
	if task != nil {
		tasks = append(tasks, task)
	}
	return tasks
}

// shareOutWide is shareOut on all workers, for one fragment.
func (k *Kind) shareOutWide(text []byte, whole fragment, n int) (tasks [][]fragment) {
	text, starts := text[whole.from:whole.to], make([]int, n+1)
	k.team.Do(n+1, func(_, i int) { starts[i] = whole.from + len(k.Fit(text, len(text)*i/n)) })
	parts := make([]fragment, n)
	for i := range parts {
		parts[i] = fragment{starts[i], starts[i+1]}
		if starts[i] < starts[i+1] {
			tasks = append(tasks, parts[i:i+1])
		}
	}
	return tasks
}

func (s *share) reset(subsets int) {
	s.rows, s.ends = s.rows[:0], s.ends[:0]
	s.sizes, s.next = slices.Grow(s.sizes[:0], subsets)[:subsets], slices.Grow(s.next[:0], subsets)[:subsets]
	clear(s.sizes)
}

// groupRow groups as much of part as the room takes, and returns where that ends.
func (c *classifier) groupRow(w *worker, s *share, r room, text []byte, part fragment) int {
	// Keys may read past an element, but not into the row of another worker.
	row := text[part.from:part.to:part.to]
	n, size := c.cut(r.spans, row[:min(len(row), len(r.text))], 0)
	clear(s.next)
	if n == 0 {
		size = c.sizeOfFirst(row)
		subset := c.search(branch{to: len(c.bounds)}, row[:size-c.trailer])
		s.next[subset] = 1<<32 | 1
		s.sizes[subset].Bytes += int64(size) - 1
		s.addRow(fragment{part.from, part.from + size})
		return part.from + size
	}
	for i := 0; i < n; i += order.Batch {
		c.classify(w, r.subsets[i:], row, r.spans[i:min(i+order.Batch, n)])
	}
	c.count(s.next, r.subsets, row, r.spans[:n])
	s.addRow(fragment{part.from, part.from + size})
	if !slices.IsSorted(r.subsets[:n]) {
		scatter(r.grouped, r.spans[:n], r.subsets, s.next)
		c.gather(r.text, row, r.grouped[:n])
		copy(row, r.text[:size])
	}
	return part.from + size
}

// count adds to the counter of each element's subset its bytes and, above 32
// bits, 1.
func (k *Kind) count(counters []uint64, subsets []outcome, text []byte, spans []order.Span) {
	if !addSizes(counters, subsets, spans, 1<<32+uint64(k.trailer)) {
		return
	}
	for i, s := range spans {
		if isHuge(s) {
			counters[subsets[i]] += uint64(len(k.bodyAt(text, s)) - order.HugeSize)
		}
	}
}

// addSizes and scatter are apart so that their loops keep to the registers.
//
//go:noinline
func addSizes(counters []uint64, subsets []outcome, spans []order.Span, extra uint64) (anyHuge bool) {
	var sizes uint64
	for i, subset := range subsets[:len(spans)] {
		size := spans[i] & order.HugeSize
		counters[subset] += size + extra
		sizes |= size + 1
	}
	return sizes > order.HugeSize
}

//go:noinline
func scatter(dst, spans []order.Span, subsets []outcome, next []uint64) {
	for i, subset := range subsets[:len(spans)] {
		at := next[subset]
		dst[at], next[subset] = spans[i], at+1
	}
}

// addRow takes the counters of a row, and turns each into the number of
// elements before its subset.
func (s *share) addRow(row fragment) {
	s.rows = append(s.rows, row)
	var sum uint64
	for subset, counter := range s.next {
		s.sizes[subset] = s.sizes[subset].Plus(ram.Size{Bytes: int64(uint32(counter)), Count: int64(counter >> 32)})
		s.next[subset] = sum >> 32
		sum += counter
		s.ends = append(s.ends, uint32(sum))
	}
}

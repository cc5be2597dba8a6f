package record

import (
	"slices"

	"emsort/internal/budget"
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
)

// Merge implements ram.Kind, one range of keys at a time. A loser tree merges that, or
// else an index sorts it. An index derives digits in batches and waits for no match,
// so it is up to twice as fast on many runs, or on keys that have to be found: see
// BenchmarkMerge.
func (k *Kind) Merge(runs []ram.Batch, scratch ram.Batch, verify bool) (ram.Batch, bool) {
	_, whole := k.order.Keys[0].(order.Bytes)
	return ram.MergeWide(k, k.team, runs, scratch, verify, func(worker int, dst, tmp ram.Batch, runs []ram.Batch) bool {
		if len(runs) >= indexedRuns || !whole {
			if x := k.indexOfRuns(worker, runs, tmp); x != nil {
				x.sort(place{})
				k.gather(dst, x.text, x.spans)
				return !verify || x.keptInOrder(runs)
			}
		}
		q := k.newQueue(worker, runs, order.Batch)
		q.merge(dst, false)
		return !q.fell
	})
}

// indexOfRuns copies runs to mem, and returns their index there, or nil if mem is too small.
func (k *Kind) indexOfRuns(worker int, runs []ram.Batch, mem ram.Batch) *index {
	var size ram.Size
	for _, run := range runs {
		size = size.Plus(ram.SizeOf(k, run))
	}
	words := budget.AlignedWords(mem[size.Bytes:])
	if indexWords*size.Count > int64(len(words)) {
		return nil
	}
	text := mem[:0:size.Bytes]
	for _, run := range runs {
		text = append(text, run...)
	}
	x := k.newIndex(worker, text, words[:indexWords*size.Count])
	x.add(fragment{0, len(text)})
	return x
}

// keptInOrder reports whether the sort has left the elements of each run in their order,
// and so whether they were sorted. It overwrites the text, to mark who may come next.
func (x *index) keptInOrder(runs []ram.Batch) bool {
	mayCome, at := x.text, 0
	clear(mayCome)
	for _, run := range runs {
		mayCome[at], at = 1, at+len(run)
	}
	for _, s := range x.spans {
		from := int(s >> order.SizeBits)
		if mayCome[from] == 0 {
			return false
		}
		mayCome[min(from+len(x.bodyOf(s))+x.trailer, len(mayCome)-1)] = 1
	}
	return true
}

// MergeHeads implements ram.Kind.
func (k *Kind) MergeHeads(dst ram.Batch, runs []ram.Batch) int {
	q := k.newQueue(0, runs, 0) // it may stop soon
	n := q.merge(dst, true)
	for i := range runs {
		runs[i] = runs[i][q.cursors[i].at:]
	}
	return n
}

// A queue merges runs through a ram.LoserTree, whose players are codes. Those on
// the winner's path are all after the winner, and so is the next of its run.
type queue struct {
	coder
	sieve   sieve
	cursors []cursor
	// codes and sizes have room for so many elements of each run.
	room  int
	codes []ram.Player
	sizes []uint16
	// fell is set once a run has been out of order.
	fell bool
}

// A cursor is the position in a run.
type cursor struct {
	run ram.Batch
	// The head is at this offset, and its body has this size.
	at, size int
	// The codes of the elements after the head are in the queue, from next up to end.
	next, end int
	// ahead is how many to code next. It falls to 0 where that would be wasted.
	ahead int
	// top is the greatest body so far, if the head is below that.
	top []byte
}

func (c *cursor) head() []byte { return c.run[c.at : c.at+c.size] }

// newQueue returns the queue of a worker, which codes so many elements ahead at first.
func (k *Kind) newQueue(worker int, runs []ram.Batch, ahead int) *queue {
	w := k.worker(worker)
	if w.queue == nil {
		w.queue = &queue{codes: make([]ram.Player, codedAhead), sizes: make([]uint16, codedAhead)}
	}
	q := w.queue
	q.coder, q.cursors, q.room, q.fell = coder{Kind: k}, q.cursors[:0], min(codedAhead/len(runs), order.Batch-1), false
	for _, run := range runs {
		q.cursors = append(q.cursors, cursor{run: slices.Clip(run), ahead: ahead})
	}
	return q
}

// merge fills dst and returns the bytes written. With stopAtEnd it returns as
// soon as it has used up a run.
func (q *queue) merge(dst ram.Batch, stopAtEnd bool) (n int) {
	for tree, winner := ram.NewLoserTree(len(q.cursors), q.start, q.settle); ; {
		run := winner.Run()
		c := &q.cursors[run]
		rest, size := c.run[c.at:], c.size+q.trailer
		if len(rest) == 0 || size > len(dst)-n {
			return n
		}
		n += copy(dst[n:], rest[:size])
		var next ram.Player
		switch {
		case c.next < c.end:
			next, c.at, c.size = q.codes[c.next].Of(run), c.at+size, int(q.sizes[c.next])
			c.next++
		case size < len(rest):
			next = q.advance(run).Of(run)
		default:
			if c.at += size; stopAtEnd {
				return n
			}
			next = ram.UsedUp(run)
		}
		if next != tie.Of(run) { // which would win again
			winner = tree.Replace(run, next)
		}
	}
}

// start takes up the first element of a run, as if after one that is below all.
func (q *queue) start(run int) ram.Player {
	c := &q.cursors[run]
	if len(c.run) == 0 {
		return ram.UsedUp(run)
	}
	c.size = len(q.body(c.run))
	digit, more := q.order.Keys[0].Digit(c.head(), 0)
	return newCode(place{}, digit, more).Of(run)
}

// settle is the ram.Settler.
func (q *queue) settle(a, b ram.Player) (winner, loser ram.Player) {
	sign, code := q.match(placeAfter(a), q.cursors[a.Run()].head(), q.cursors[b.Run()].head())
	if sign<<16+a.Run() > b.Run() { // a tie goes to the earlier run
		a, b = b, a
	}
	return a, code.Of(b.Run())
}

// advance moves on to an element that has no code yet, and returns that.
func (q *queue) advance(run int) ram.Player {
	c := &q.cursors[run]
	before := c.head()
	coded := q.codeAhead(run)
	c.at += c.size + q.trailer
	if coded {
		c.size, c.next = int(q.sizes[c.next]), c.next+1
		return q.codes[c.next-1]
	}
	if c.top != nil {
		before = c.top
	}
	c.size = len(q.body(c.run[c.at:]))
	sign, code := q.match(place{}, before, c.head())
	if sign > 0 {
		// It is below the winner, so it wins too, and leaves the tree as it is.
		q.fell, c.top, c.ahead = true, before, 0
		return tie
	}
	c.top, c.ahead = nil, c.ahead+1
	return code
}

// codeAhead codes a batch of the elements after the head, and reports whether it did.
func (q *queue) codeAhead(run int) bool {
	c, s := &q.cursors[run], &q.sieve
	ahead := min(c.ahead, q.room)
	if ahead < leastAhead || c.size > longestAhead {
		return false
	}
	text := c.run[c.at:]
	text = text[:min(len(text), order.HugeSize-1)] // so none is huge
	s.all[0] = order.NewSpan(0, c.size)
	n, _ := q.cut(s.all[1:][:ahead], text, c.size+q.trailer)
	c.next = run * q.room
	for i, span := range s.all[1:][:n] {
		q.sizes[c.next+i] = uint16(span)
	}
	inOrder, ties := q.matchNeighbours(q.codes[c.next:], s, 1+n, text)
	for _, i := range ties {
		q.codes[c.next+int(i)-1] = tie
	}
	if c.end, c.ahead = c.next+inOrder-1, 2*ahead; inOrder <= n {
		c.ahead = 0
	}
	return c.next < c.end
}

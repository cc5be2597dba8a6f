package bufpq

import (
	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// Sort is an engine.Sorter that pushes everything, and then pops it.
func Sort(e *engine.Env, in engine.Input, out ram.Sink) error {
	first, done, err := e.SortInMemory(in, out)
	if done || err != nil {
		return err
	}
	e.Stats.Enter("push")
	p, mini := sortParams(e.Shape, in.Size)
	mem := e.Mem
	room := ram.TakeBatch(&mem, mini)
	q := newQueue(e, p, room, mem)
	if first != nil {
		if err := first.Save(q.tree.root.data); err != nil {
			return err
		}
		if err := q.tree.settleRoot(pushing); err != nil {
			return err
		}
	}
	push, pop := q.pushBatches, q.popLeaves
	if e.Textbook {
		push, pop = q.pushEach, q.popEach
	}
	if err := push(in); err != nil {
		return err
	}
	e.Stats.Enter("pop")
	return pop(out)
}

// sortParams plans a queue for an input of the given size, or of unknown size if
// that is zero. By default it needs no mini-queue.
func sortParams(s engine.Shape, size ram.Size) (p params, mini int) {
	if s.Textbook {
		mini = textbookMiniQueue(s)
		return textbookParams(s, s.Memory-budget.AlignUp(mini), mini), mini
	}
	p = defaultParams(s, s.Memory, s.Memory)
	if size.Bytes > 0 {
		p.seeds = int(min(size.Bytes/int64(p.piece())+1, int64(p.fanOut)))
	}
	return p, 0
}

// pushEach is the paper's N insertions. The mini-queue stays empty until the
// first deletemin, so the input is read into its room.
func (q *queue) pushEach(src ram.Source) error {
	kind := q.tree.Kind
	return ram.Drain(src, q.room, ram.SinkFunc(func(b ram.Batch) error {
		for len(b) > 0 {
			elem := kind.First(b)
			if err := q.push(elem); err != nil {
				return err
			}
			b = b[len(elem):]
		}
		return nil
	}))
}

// popEach is the paper's N deletemins. The insertion buffer stays empty after
// the first, so the output is collected there. That is done in line: a call of a
// ram.Gatherer for each key makes the whole sort about 8% slower.
func (q *queue) popEach(out ram.Sink) error {
	if err := q.flush(); err != nil {
		return err
	}
	block := q.inserted
	for {
		elem, err := q.pop()
		if err != nil {
			return err
		}
		if len(block) > 0 && (elem == nil || len(block)+len(elem) > cap(block)) {
			if err := out.Write(block); err != nil {
				return err
			}
			block = block[:0]
		}
		switch {
		case elem == nil:
			return nil
		case len(elem) <= cap(block):
			block = append(block, elem...)
		default:
			if err := out.Write(elem); err != nil {
				return err
			}
		}
	}
}

// pushBatches reads src straight into the insertion buffer.
func (q *queue) pushBatches(src ram.Source) error {
	for eof := false; !eof; {
		err := q.renewInsertionBuffer()
		if err != nil {
			return err
		}
		var n int
		if n, eof, err = q.tree.FillLong(src, q.inserted[:cap(q.inserted)]); err != nil {
			return err
		}
		q.inserted = q.inserted[:n]
	}
	return q.flush()
}

// popLeaves sorts one leaf after the other straight to out.
func (q *queue) popLeaves(out ram.Sink) error {
	for !q.tree.isEmpty() {
		if err := q.tree.takeLeast(q.tree.leastLeaf, out); err != nil {
			return err
		}
	}
	return nil
}

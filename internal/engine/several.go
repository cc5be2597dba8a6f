package engine

import (
	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// workerShare is the least of a subset that keeps a worker busy for long between
// the barriers of a sort on all workers.
const workerShare = 512 << 10

// several returns how many of the first subsets to sort at once, each on one
// worker, or 0. That pays for subsets too small to share, if there are enough of
// them, and mem holds them all.
func (e *Env) several(subsets []*Subset, mem int) int {
	n := 0
	for ; n < min(len(subsets), 2*e.Workers) && !subsets[n].OnlyTies; n++ {
		size := subsets[n].Size()
		mem -= e.aloneBytes(size) + int(size.Bytes)
		if size.Bytes >= int64(e.Workers*workerShare) || mem < budget.Align {
			break
		}
	}
	if e.Workers == 1 || e.Textbook || n < e.Workers {
		return 0
	}
	return n
}

// aloneBytes returns an area in which one worker sorts a subset at full speed.
func (e *Env) aloneBytes(size ram.Size) int {
	return budget.AlignUp(int(max(ram.Footprint(e.Kind, size.Bytes), 2*size.Bytes)))
}

// sortSeveral reads the next subsets of r, and sends them to out in order.
func (e *Env) sortSeveral(subsets []*Subset, r *temp.Reader, mem budget.Region, out ram.Sink) error {
	areas, starts := make([]ram.Batch, len(subsets)), []int{0}
	for i, s := range subsets {
		areas[i] = ram.TakeBatch(&mem, e.aloneBytes(s.Size()))
		n, err := ReadWhole(r, s.Size(), areas[i])
		if err != nil {
			return err
		}
		starts = append(starts, starts[i]+n)
	}
	sorted := ram.Batch(mem[:starts[len(subsets)]])
	e.Store.Team.Do(len(subsets), func(worker, i int) {
		part := sorted[starts[i]:starts[i]]
		// Only the sink can make a sort fail.
		_ = subsets[i].kind.Alone(worker).Sort(areas[i], starts[i+1]-starts[i], ram.AppendTo(&part))
	})
	if len(sorted) == 0 {
		return nil
	}
	return out.Write(sorted)
}

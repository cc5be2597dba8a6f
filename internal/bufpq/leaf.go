package bufpq

import (
	"slices"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// splitLeaf splits child i of v: in the paper at its median, and by default into
// as many pieces as can then be sorted.
func (t *tree) splitLeaf(v *node, i int) error {
	if t.Textbook {
		return t.halveLeaf(v, i)
	}
	pieces := v.children[i].data.Size.Bytes/int64(t.piece()) + 1
	return t.cutLeaf(v, i, int(min(pieces, int64(t.fanOut))))
}

func (t *tree) halveLeaf(v *node, i int) error {
	h, err := t.Halve(v.children[i].data, t.workspace)
	if err != nil {
		return err
	}
	// The median may lie anywhere in the workspace, so it moves out of the way.
	median := t.area[:copy(t.area, h.Median)]
	low, err := t.newBound(median, t.Store.NewPool(t.behind))
	v.replaceChild(i, []*node{{data: h.Low}, {low: low, data: h.High}})
	return err
}

// cutLeaf splits child i of v into about so many pieces in one pass, at the
// quantiles of a sample. Every piece is smaller than the leaf: two splitters
// either differ, or are a heavy element, whose ties are chopped up as they come.
func (t *tree) cutLeaf(v *node, i, pieces int) error {
	leaf, mem := v.children[i].data, t.workspace[len(t.ahead):]
	bounds, err := t.chooseBounds(leaf, max(pieces, engine.MinFanOut), &mem)
	if err != nil {
		return err
	}
	d := t.newDistributor(bounds, leaf.Longest(), mem)
	subsets := make([][]*temp.Stream, len(bounds)+1)
	for j := range subsets {
		size := int(leaf.Size.Bytes)
		if j < len(bounds) && bounds[j].After {
			size = t.piece()
		}
		d.outlets = append(d.outlets, &chopper{kind: t.Kind, writer: d.pool.NewWriter(nil), size: size, start: func(ram.Batch) *temp.Stream {
			s := t.Store.NewStream()
			subsets[j] = append(subsets[j], s)
			return s
		}})
	}
	if err := t.pour(leaf, d); err != nil {
		return err
	}

	// Later ties of a heavy element go to its right, so no bound stays After.
	var leaves []*node
	for j, subset := range subsets {
		for _, data := range subset {
			c := &node{data: data}
			if len(leaves) > 0 {
				if c.low, err = t.newBound(bounds[j-1].Elem, d.pool); err != nil {
					return err
				}
			}
			leaves = append(leaves, c)
		}
	}
	v.replaceChild(i, leaves)
	return nil
}

// chooseBounds returns bounds that cut a leaf into about so many pieces of equal
// bytes, or fewer if they are long. It takes the room for long ones from mem.
// engine.Splitters would put some on the heap, where every cut leaves them as garbage.
func (t *tree) chooseBounds(leaf *temp.Stream, pieces int, mem *budget.Region) ([]ram.Bound, error) {
	rest := *mem
	copies := ram.TakeBatch(&rest, min(t.boundRoom(), (pieces-1)*leaf.Longest()))[:0]
	area := ram.Batch(rest)

	spot := max(t.Store.Page(), engine.MeanLength(leaf.Size))
	spots := min(spotsPerPiece*pieces, int(leaf.Size.Bytes)/spot/sampleShare+1)
	room := min(spots*spot+leaf.Longest()-ram.Grain, engine.SortableIn(len(area)))
	n, err := t.Store.Sample(leaf, area[:room], spots, t.Rand, t.ahead)
	if err != nil {
		return nil, err
	}
	if longest := longestIn(t.Kind, area[:n]); longest > shortBound {
		pieces = min(pieces, cap(copies)/longest+1)
	}

	var bounds []ram.Bound
	err = t.Pick(area, n, engine.Quantiles(int64(n), pieces), func(elem ram.Batch) {
		last := len(bounds) - 1
		switch {
		case last >= 0 && t.Kind.Compare(bounds[last].Elem, elem) == 0:
			if !bounds[last].After {
				bounds = append(bounds, ram.Bound{Elem: bounds[last].Elem, After: true})
			}
		case len(elem) <= shortBound:
			bounds = append(bounds, ram.Bound{Elem: slices.Clone(elem)})
		default:
			copies = append(copies, elem...)
			bounds = append(bounds, ram.Bound{Elem: copies[len(copies)-len(elem):]})
		}
	})
	mem.Take(len(copies))
	return bounds, err
}

// longestIn returns the length of the longest element of b, or less if none is
// over shortBound.
func longestIn(kind ram.Kind, b ram.Batch) (longest int) {
	for len(b) > 0 {
		n := len(ram.Front(kind, b, shortBound))
		longest, b = max(longest, n), b[n:]
	}
	return longest
}

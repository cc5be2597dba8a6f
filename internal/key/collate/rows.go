package collate

import "emsort/internal/kernel/order"

// rowUnit is the only unit that deriveRowsAVX512 packs. The first level of most
// locales has it.
const rowUnit = 7

// Rows implements order.WideKey for the first level, which does most of a sort.
func (k levelKey) Rows() order.RowsFunc {
	if !hasAVX512 || k.number > 0 || k.get().unit != rowUnit {
		return nil
	}
	return k.get().rows
}

func (l *level) rows(rows []uint64, width int, text []byte, spans []order.Span, depth int) {
	v, left := &l.vector, 0
	deriveRowsAVX512(rows[:width*len(spans)], width, text, spans, &v.tables, v.pairs.Load(), depth*v.units, max(v.enough, (width-1)*v.units))
	for i, s := range spans {
		row := rows[width*i:][:width]
		if row[width-1] != undone {
			continue
		}
		if left++; left == manyLeft {
			l.planPairs(order.Cut(text, s))
		}
		clear(row)
		more, from := uint64(1), mark{}
		for j := 0; j < width-1 && more != 0; j++ {
			row[j], from = l.digit(order.Cut(text, s), from, depth+j)
			more = row[j] & 1
		}
		row[width-1] = more
	}
}

//go:build !purego

package number

import "emsort/internal/kernel/order"

// vectorTables holds vectors of 16 bytes. The one at 16-n keeps n bytes, the one
// at 32+n shuffles them down by n, and the one at 64+16n shuffles byte n away.
var vectorTables = func() (t [64 + 17*16]byte) {
	const cleared = 0x80
	for i := range 16 {
		t[i], t[32+i], t[48+i] = 0xff, byte(i), cleared
		for n := range 17 {
			t[64+16*n+i] = byte(i) + byte(bit(i >= n))
			if i == 15 && n < 16 {
				t[64+16*n+i] = cleared
			}
		}
	}
	return t
}()

// read gives traits to some of the plain cells, and leaves those of the others zero.
func (p *plainBatch) read(scales []uint64, text []byte, cells []order.Span) {
	if hasVectors && len(cells) > 0 {
		_, _ = scales[len(cells)-1], p.traits[len(cells)-1]
		alignFiguresAVX2(&p.figures[0], &scales[0], &p.traits[0], text, cells, &vectorTables[0])
	}
}

// join turns the scales of the cells that have traits into their digits.
func (p *plainBatch) join(scales []uint64, reverse bool) {
	if hasVectors {
		joinFiguresAVX2(scales, &p.figures[0], bit(reverse))
	}
}

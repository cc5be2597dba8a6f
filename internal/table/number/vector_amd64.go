//go:build !purego

package number

import (
	"golang.org/x/sys/cpu"

	"emsort/internal/order"
)

var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2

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

// plainDigits gives the digit and the traits of some of the plain cells. It
// leaves the traits of the others zero.
func (o Ordering) plainDigits(digits []uint64, traits []byte, text []byte, cells []order.Span) {
	if hasVectors {
		plainDigitsAVX2(digits[:len(cells)], traits[:len(cells)], text, cells, bit(o.Reverse), &vectorTables[0])
	}
}

//go:build !amd64 || purego

package datetime

// Without the assembly, its callers take their portable way.
const hasVectors = false

func readFormsAVX2([]uint64, []uint64, []byte, *[1024]uint32, *uint64, *[384]int16, *[16]int16, uint64) {
	panic("no AVX2")
}

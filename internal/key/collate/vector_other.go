//go:build !amd64 || purego

package collate

// It is a variable for the tests, which turn it off.
var hasAVX512 = false

func deriveAVX512([]uint64, []bool, []byte, []uint64, *[256]byte, *pairPlan, int, int, int, int) int {
	panic("no AVX-512")
}

func deriveFoursAVX512([]uint64, []bool, []byte, []uint64, *[256]byte, *pairPlan, int, int, int, int) (bool, bool) {
	panic("no AVX-512")
}

func deriveRowsAVX512([]uint64, int, []byte, []uint64, *[256]byte, *pairPlan, int, int) {
	panic("no AVX-512")
}

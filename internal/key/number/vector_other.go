//go:build !amd64 || purego

package number

// Without the assembly, its callers take their portable way. They call it by
// name, as a call through a variable would cost as much as the work.
var hasVectors = false

func readShortNumberAVX2(*byte, int, uint64) (digit uint64, end int)     { panic("no AVX2") }
func readShortNumbersAVX2([]byte, []uint64, *uint64, *int, uint64) int   { panic("no AVX2") }
func readNumbersByFoursAVX2([]byte, []uint64, *uint64, *int, uint64) int { panic("no AVX2") }

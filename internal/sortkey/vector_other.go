//go:build !amd64 || purego

package sortkey

// Without the assembly, its callers take their portable way. They call it by
// name, as a call through a variable would cost as much as the work.
var hasVectors = false

func findFieldsAVX2(*byte, int, *[16]uint64) (start, end int) { panic("no AVX2") }

func readShortNumberAVX2(*byte, int) (figures, negative uint64, wholeLength, end int) {
	panic("no AVX2")
}

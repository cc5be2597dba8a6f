//go:build !amd64 || purego

package sortkey

// Without the assembly, its callers take their portable way. They call it by
// name, as a call through a variable would cost as much as the work.
var hasVectors = false

func findFieldsAVX2(*byte, int, *layout) (start, end int) { panic("no AVX2") }
func narrowSpansAVX2([]byte, []uint64, *layout) int       { panic("no AVX2") }
func passFieldsAVX2([]byte, int, *layout) (at, left int)  { panic("no AVX2") }

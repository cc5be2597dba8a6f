//go:build !amd64 || purego

package delimited

// Without the assembly, its callers take their portable way.
const hasVectors = false

func findRowsAVX2([]uint64, []byte, int, int, uint64, uint64) int      { panic("no AVX2") }
func cutCellsAVX2([]uint64, []uint64, []byte, int, uint64, uint64) int { panic("no AVX2") }
func restoreLFAVX2([]byte)                                             { panic("no AVX2") }

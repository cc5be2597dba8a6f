//go:build !amd64 || purego

package jsonpath

// Without the assembly, its caller takes the portable way.
var hasVectors = false

func findMemberAVX2([]byte, *[vectorBytes]byte, int) int { panic("no AVX2") }

//go:build !purego

package sortkey

import "golang.org/x/sys/cpu"

// hasVectors says that the AVX2 functions may be called.
var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2

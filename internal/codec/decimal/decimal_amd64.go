//go:build !purego

package decimal

import "golang.org/x/sys/cpu"

func init() {
	if cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 {
		parseUnsigned = parseUnsignedAVX2
		printUnsigned = func(p []byte, keys []uint64, flip uint64, end byte) []byte {
			p = p[:len(keys)*LineRoom]
			return p[printUnsignedAVX2(p, keys, flip, end):]
		}
	}
}

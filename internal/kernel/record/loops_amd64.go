//go:build !purego

package record

import "golang.org/x/sys/cpu"

func init() {
	if cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasPOPCNT {
		findEnds, gatherShort = findEndsAVX2, gatherShortAVX2
	}
}

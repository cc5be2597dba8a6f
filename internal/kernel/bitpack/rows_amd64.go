//go:build !purego

package bitpack

import "golang.org/x/sys/cpu"

func init() {
	if cpu.X86.HasAVX2 && cpu.X86.HasBMI2 {
		survey, packRows, unpackRows = surveyAVX2, packRowsAVX2, unpackRowsAVX2
	}
}

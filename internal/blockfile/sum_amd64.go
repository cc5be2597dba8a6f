//go:build !purego

package blockfile

import "golang.org/x/sys/cpu"

func init() {
	if cpu.X86.HasSSE42 {
		sumWords = sumWordsSSE42
	}
}

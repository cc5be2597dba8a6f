//go:build !purego

package temp

import "golang.org/x/sys/cpu"

func init() {
	if cpu.X86.HasSSE42 {
		sumWords = sumWordsSSE42
	}
}

//go:build !purego

package temp

func init() {
	if hasVectors {
		sumWords = sumWordsSSE42
	}
}

//go:build !purego

package record

func init() {
	if hasVectors {
		findEnds, gatherShort = findEndsAVX2, gatherShortAVX2
	}
}

//go:build !purego

package record

func init() {
	if hasVectors {
		findEnds, gatherShort, compareNeighbours = findEndsAVX2, gatherShortAVX2, compareNeighboursAVX2
	}
}

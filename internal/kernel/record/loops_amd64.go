//go:build !purego

package record

func init() {
	if hasVectors {
		findEnds, gatherShort, compareNeighbours = findEndsAVX2, gatherShortAVX2, compareNeighboursAVX2
	}
	if hasAVX512 {
		partitionRows, rankRows, searchRows = partitionRowsAVX512, rankRowsAVX512, searchRowsAVX512
	}
}

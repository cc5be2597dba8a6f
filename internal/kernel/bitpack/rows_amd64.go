//go:build !purego

package bitpack

func init() {
	if hasVectors {
		survey, packRows, unpackRows = surveyAVX2, packRowsAVX2, unpackRowsAVX2
	}
}

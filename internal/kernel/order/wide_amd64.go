//go:build !purego

package order

func init() {
	if hasAVX512 {
		stringRows = stringRowsAVX512
	}
}

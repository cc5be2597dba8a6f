//go:build !purego

package decimal

func init() {
	if hasVectors {
		parseUnsigned = parseUnsignedAVX2
		printUnsigned = func(p []byte, keys []uint64, flip uint64, end byte) []byte {
			p = p[:len(keys)*LineRoom]
			return p[printUnsignedAVX2(p, keys, flip, end):]
		}
	}
}

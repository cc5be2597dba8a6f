package codecs

import (
	"bytes"
	"errors"
	"testing"

	"emsort/internal/codec/compress"
)

// Noise is stored as it is, so nothing but a checksum can show that it has changed.
func TestChangedContentFailsItsChecksum(t *testing.T) {
	data := noise(3000)
	files := map[string]func(*testing.T) []byte{}
	for _, command := range []string{"gzip", "zstd", "lz4", "xz -0 -C crc32", "xz -0 -C crc64", "xz -0 -C sha256"} {
		files[command] = func(t *testing.T) []byte { return pipe(t, command, data) }
	}
	for _, f := range written {
		files["our "+string(f)] = func(t *testing.T) []byte { return encode(t, f, data, tight) }
	}
	for name, file := range files {
		t.Run(name, func(t *testing.T) {
			whole := file(t)
			at := bytes.Index(whole, data[1000:1100])
			if at < 0 {
				t.Fatal("the noise is not stored as it is")
			}
			whole[at] ^= 1
			var damaged *compress.DataError
			if _, err := decode(whole, tight); !errors.As(err, &damaged) {
				t.Errorf("error %v", err)
			}
		})
	}
}

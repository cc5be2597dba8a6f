package codecs

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"slices"
	"testing"

	"github.com/pierrec/lz4/v4"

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
			if _, err := decode(whole, tight); !errors.Is(err, errDamaged) {
				t.Errorf("error %v", err)
			}
		})
	}
}

// Each of these has all its checksums right.
func TestWhatAFileSaysOfItselfIsChecked(t *testing.T) {
	data := numbers(1000)
	gz, bgzf, xz := plainGzip(t, data), encode(t, compress.Gzip, data, tight), encode(t, compress.Xz, data, tight)
	gz[len(gz)-4]++
	footer := len(xz) - xzEdge
	index := xz[footer-4*int(binary.LittleEndian.Uint32(xz[footer+4:])+1) : footer-4]
	index[2] ^= 1 // in the size of the first block
	binary.LittleEndian.PutUint32(xz[footer-4:], crc32.ChecksumIEEE(index))
	for name, file := range map[string][]byte{
		"gzip with a wrong size":              gz,
		"BGZF with zeros in place of its end": append(bgzf[:len(bgzf)-len(bgzfEnd)], make([]byte, 100)...),
		"xz with a wrong index":               xz,
	} {
		if _, err := decode(file, tight); !errors.Is(err, errDamaged) {
			t.Errorf("%s: error %v", name, err)
		}
	}
}

func TestAnLz4FrameMayGiveItsSize(t *testing.T) {
	data := numbers(1000)
	frame := through(t, data, func(w io.Writer) (io.WriteCloser, error) {
		frame := lz4.NewWriter(w)
		return frame, frame.Apply(lz4.SizeOption(uint64(len(data))))
	})
	mustDecode(t, "two frames", slices.Concat(frame, frame), slices.Concat(data, data), roomy)
}

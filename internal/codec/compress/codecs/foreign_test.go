package codecs

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"emsort/internal/codec/compress"
	"emsort/internal/testkit/sorttest"
)

// withGzipFields gives a member the optional fields that flags names, each of size bytes.
func withGzipFields(member []byte, flags byte, size int) []byte {
	header, field := slices.Clone(member[:10]), bytes.Repeat([]byte("\xe9"), size)
	header[3] = flags
	if flags&gzipExtra != 0 {
		header = append(binary.LittleEndian.AppendUint16(header, uint16(size)), make([]byte, size)...)
	}
	for _, text := range []byte{gzipName, gzipComment} {
		if flags&text != 0 {
			header = append(append(header, field...), 0)
		}
	}
	if flags&gzipHeaderCRC != 0 {
		header = binary.LittleEndian.AppendUint16(header, uint16(crc32.ChecksumIEEE(header)))
	}
	return append(header, member[10:]...)
}

func TestEveryOptionalFieldOfGzipIsRead(t *testing.T) {
	data := numbers(3000)
	member := plainGzip(t, data)
	for _, size := range []int{0, 900, 65535} {
		var all []byte
		for flags := range byte(32) {
			file := withGzipFields(member, flags, size)
			if content, err := (All{}).Recognize(file, "", compress.Anything); content.Format != compress.Gzip {
				t.Errorf("flags %#x, fields of %d bytes: taken for %q, error %v", flags, size, content.Format, err)
			}
			all = append(all, file...)
		}
		mustDecode(t, "fields of "+strconv.Itoa(size), all, pipe(t, "gzip -dc", all), tight)
	}
	wrongSum := withGzipFields(member, gzipComment|gzipHeaderCRC, 900)
	wrongSum[500]++
	for name, file := range map[string][]byte{
		"a wrong CRC of the header": wrongSum,
		"a reserved flag":           withGzipFields(member, 0x40, 0),
		"a cut in the comment":      withGzipFields(member, gzipComment, 900)[:500],
		"a cut in the extra field":  withGzipFields(member, gzipExtra, 900)[:500],
	} {
		if _, err := decode(file, tight); !errors.Is(err, errDamaged) {
			t.Errorf("%s: error %v", name, err)
		}
	}
}

func TestAdviceForADictionaryWorks(t *testing.T) {
	dir, data := t.TempDir(), numbers(200_000)
	raw, trained := filepath.Join(dir, "raw"), filepath.Join(dir, "trained")
	sorttest.Must(t, os.WriteFile(raw, data[:30_000], 0o600))
	pipe(t, "zstd -q --train -B500 --maxdict=4000 --train-fastcover=k=200,d=8 "+raw+" -o "+trained, nil)
	for _, c := range []struct{ command, dictionary string }{
		{"zstd", trained}, {"zstd --no-dictID", trained}, {"zstd --long=31 --no-dictID", trained}, {"zstd", raw}, {"lz4", raw},
	} {
		for _, size := range []int{400, len(data)} {
			file := pipe(t, c.command+" -D "+c.dictionary, data[:size])
			for _, expect := range []compress.Expectation{compress.Anything, compress.Binary} {
				if content, err := (All{}).Recognize(file, "", expect); content.Format == compress.None {
					t.Errorf("%s is not recognized: error %v", c.command, err)
				}
			}
			_, err := decode(file, tight)
			if err == nil || !strings.Contains(err.Error(), "with a dictionary") {
				t.Fatalf("%s of %d bytes: error %v", c.command, size, err)
			}
			_, advice, _ := strings.Cut(err.Error(), "pipe it through ")
			if got := pipe(t, strings.Replace(advice, "DICTIONARY", c.dictionary, 1), file); !bytes.Equal(got, data[:size]) {
				t.Errorf("%s: %s gives something else", c.command, advice)
			}
		}
	}
}

func TestAdviceForAWindowGoesByTheContent(t *testing.T) {
	sorttest.SkipIfShort(t)
	far := slices.Concat(noise(100_000), make([]byte, 5<<20), noise(100_000), numbers(200_000), make([]byte, 2<<20), noise(100_000))
	for command, files := range map[string]int{"zstd --long=31": 1, "zstd -1 --long=27": 2, "xz --lzma2=preset=0,dict=64MiB": 1} {
		file := bytes.Repeat(pipe(t, command, far), files)
		var tooLarge *compress.RoomError
		if _, err := decode(file, tight); !errors.As(err, &tooLarge) || tooLarge.M > 16<<20 {
			t.Fatalf("%s of under 8 MiB: error %v", command, err)
		}
		content, _ := All{}.Recognize(file, "", compress.Text)
		advised := compress.Room{Bytes: compress.ReadRoom(tooLarge.M, content.Need), Workers: 2, M: tooLarge.M}
		mustDecode(t, command, file, bytes.Repeat(far, files), advised)
	}
}

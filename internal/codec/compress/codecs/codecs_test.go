package codecs

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"emsort/internal/codec/compress"
	"emsort/internal/testkit/sorttest"
)

var (
	written = []compress.Format{compress.Gzip, compress.Zstd, compress.Xz, compress.Lz4}
	roomy   = compress.Room{Bytes: 32 << 20, Workers: 3, M: 256 << 20}
	tight   = compress.Room{Bytes: 4 << 20, Workers: 3, M: 1 << 20}
)

func numbers(size int) []byte {
	r := rand.New(rand.NewPCG(1, uint64(size)))
	var text []byte
	for n := 0; len(text) < size; n += r.IntN(1000) {
		text = fmt.Appendln(text, n)
	}
	return text[:size]
}

func noise(size int) []byte {
	b := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(b)
	return b
}

func through(t testing.TB, data []byte, wrap func(io.Writer) (io.WriteCloser, error)) []byte {
	t.Helper()
	var out bytes.Buffer
	w, err := wrap(&out)
	for part := range slices.Chunk(data, 100_003) {
		if err == nil {
			_, err = w.Write(part)
		}
	}
	if err != nil || w.Close() != nil {
		t.Fatal("cannot encode:", err)
	}
	return out.Bytes()
}

func encode(t testing.TB, f compress.Format, data []byte, room compress.Room) []byte {
	return through(t, data, func(w io.Writer) (io.WriteCloser, error) { return All{}.NewWriter(w, f, room), nil })
}

func plainGzip(t testing.TB, data []byte) []byte {
	return through(t, data, func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil })
}

func streamedZstd(t testing.TB, data []byte, window int) []byte {
	return through(t, data, func(w io.Writer) (io.WriteCloser, error) { return zstd.NewWriter(w, zstd.WithWindowSize(window)) })
}

func skippable(size int) []byte {
	return append(binary.LittleEndian.AppendUint32([]byte("\x53\x2a\x4d\x18"), uint32(size)), make([]byte, size)...)
}

// decode returns what a sort of lines would read.
func decode(data []byte, room compress.Room) ([]byte, error) {
	content, err := All{}.Recognize(data, "", compress.Text)
	if err != nil || content.Format == compress.None {
		return data, err
	}
	r := All{}.NewReader(bytes.NewReader(data), "in", content, room)
	out, err := io.ReadAll(r)
	return out, errors.Join(err, r.Close())
}

func mustDecode(t *testing.T, what string, data, want []byte, room compress.Room) {
	t.Helper()
	if got, err := decode(data, room); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%s: got %d bytes for %d, error %v", what, len(got), len(want), err)
	}
}

func pipe(t *testing.T, command string, in []byte) []byte {
	t.Helper()
	words := strings.Fields(command)
	if _, err := exec.LookPath(words[0]); err != nil {
		t.Skip(err)
	}
	cmd := exec.Command(words[0], words[1:]...)
	cmd.Stdin = bytes.NewReader(in)
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v", command, err)
	}
	return out
}

func TestWhatIsWrittenIsReadByUsAndByTheUsualProgram(t *testing.T) {
	for _, f := range written {
		t.Run(string(f), func(t *testing.T) {
			least := compress.Room{Bytes: compress.WriteRoom(0, 1), Workers: 2}
			chunk, _ := formats[f].plan(least)
			inputs := [][]byte{nil, []byte("1\n"), numbers(chunk), slices.Concat(numbers(chunk+1), noise(2*chunk+9), make([]byte, 3*chunk))}
			for _, data := range inputs {
				encoded := encode(t, f, data, least)
				mustDecode(t, "tight", encoded, data, tight)
				mustDecode(t, "roomy", encoded, data, roomy)
				if !bytes.Equal(pipe(t, string(f)+" -dc", encoded), data) {
					t.Errorf("%s reads something else of %d bytes", f, len(data))
				}
			}
		})
	}
}

func TestEverySizeOfChunkHoldsWhatDoesNotCompress(t *testing.T) {
	data := slices.Concat(numbers(3000), noise(200_000), make([]byte, 5000))
	for _, f := range written {
		e := formats[f]
		for _, chunk := range e.chunks {
			part := data[:min(chunk, len(data))]
			encoded, err := e.newEncoder(chunk).encode(nil, part)
			if err != nil || len(encoded) > encodedBound(len(part)) {
				t.Errorf("%s makes %d bytes of %d, error %v", f, len(encoded), len(part), err)
			}
			mustDecode(t, string(f), append(encoded, e.trailer...), part, roomy)
		}
	}
}

func TestManyChunksKeepTheirOrder(t *testing.T) {
	data := numbers(6<<20 + 1)
	for _, f := range []compress.Format{compress.Gzip, compress.Zstd, compress.Lz4} {
		mustDecode(t, string(f), encode(t, f, data, roomy), data, roomy)
	}
}

func TestWhatTheUsualProgramsWriteIsRead(t *testing.T) {
	a, b := slices.Concat(numbers(70_000), make([]byte, 300_000)), noise(20_000)
	for _, command := range []string{
		"gzip", "bgzip", "zstd", "zstd --no-check --long=31", "pzstd -c", "bzip2", "lz4", "lz4 -B4 -BD -BX",
		"xz -0 -C none", "xz -1 -C sha256", "xz -1 -C crc32 -T2 --block-size=100000", "xz --lzma2=preset=0,dict=64MiB",
	} {
		t.Run(command, func(t *testing.T) {
			joined := slices.Concat(pipe(t, command, a), pipe(t, command, nil), pipe(t, command, b))
			mustDecode(t, "three files in one", joined, slices.Concat(a, b), roomy)
		})
	}
}

func TestPaddingAndSkippableFrames(t *testing.T) {
	data := numbers(5000)
	twice := slices.Concat(data, data)
	bgzf, gz := encode(t, compress.Gzip, data, tight), plainGzip(t, data)
	mustDecode(t, "padded gzip", slices.Concat(gz, make([]byte, 100_000)), data, tight)
	mustDecode(t, "padded BGZF", slices.Concat(bgzf, make([]byte, 3)), data, tight)
	mustDecode(t, "BGZF, then gzip", slices.Concat(bgzf, gz), twice, tight)
	mustDecode(t, "gzip, then BGZF", slices.Concat(gz, bgzf), twice, tight)
	x := encode(t, compress.Xz, data, tight)
	mustDecode(t, "padded xz", slices.Concat(x, make([]byte, 8), x, make([]byte, 4)), twice, tight)
	for _, f := range []compress.Format{compress.Zstd, compress.Lz4} {
		frame := encode(t, f, data, tight)
		for _, size := range []int{0, 4, 100_000} {
			mustDecode(t, string(f), slices.Concat(skippable(size), skippable(1), frame, skippable(size), frame, skippable(size)), twice, tight)
		}
	}
	mustDecode(t, "nothing but a skippable frame", skippable(5), nil, tight)
}

func TestCutDamagedOrExtendedInputIsAnError(t *testing.T) {
	data := numbers(150)
	stride := 3
	if sorttest.Thorough() {
		stride = 1
	}
	files := map[string]func(*testing.T) []byte{
		"plain gzip": func(t *testing.T) []byte { return plainGzip(t, data) },
		"bzip2":      func(t *testing.T) []byte { return pipe(t, "bzip2 -1", data) },
		"xz blocks":  func(t *testing.T) []byte { return pipe(t, "xz -0 --block-size=80", data) },
	}
	for _, f := range written {
		files[string(f)] = func(t *testing.T) []byte { return encode(t, f, data, tight) }
	}
	for name, file := range files {
		t.Run(name, func(t *testing.T) {
			whole := file(t)
			format := byMagic(whole)
			read := func(b []byte) ([]byte, error) {
				r := newReader(bytes.NewReader(b), "in", format, tight)
				defer r.stop()
				return io.ReadAll(r)
			}
			bad := [][]byte{slices.Concat(whole, []byte("x")), slices.Concat(whole, []byte("\x00\x00\x00\x00more lines\n"))}
			for n := len(whole) - 1; n > 0; n -= stride {
				bad = append(bad, whole[:n])
			}
			for n := 1; n < 20; n += stride {
				bad = append(bad, slices.Concat(whole, whole[:n]))
			}
			for _, b := range bad {
				if _, err := read(b); !errors.Is(err, errDamaged) {
					t.Errorf("%d bytes for %d: error %v", len(b), len(whole), err)
				}
			}
			for i := 0; i < len(whole); i += stride {
				b := slices.Clone(whole)
				b[i] ^= 1 << (i % 8)
				if got, err := read(b); err == nil && !bytes.Equal(got, data) {
					t.Errorf("a flipped bit in byte %d changes the data unnoticed", i)
				}
			}
		})
	}
}

func TestFailuresOfTheFileAreNotBlamedOnTheData(t *testing.T) {
	failure := errors.New("the disk is gone")
	for _, f := range written {
		encoded := encode(t, f, numbers(3000), tight)
		for _, n := range []int{3, len(encoded) / 2, len(encoded)} {
			r := All{}.NewReader(io.MultiReader(bytes.NewReader(encoded[:n]), iotest.ErrReader(failure)), "in", compress.Content{Format: f}, tight)
			if _, err := io.ReadAll(r); !errors.Is(err, failure) || r.Close() != nil {
				t.Errorf("%s, after %d bytes: error %v", f, n, err)
			}
		}
		closed, out := io.Pipe()
		closed.CloseWithError(failure)
		w := All{}.NewWriter(out, f, tight)
		_, _ = w.Write([]byte("1\n"))
		if err := w.Close(); !errors.Is(err, failure) {
			t.Errorf("writing %s: error %v", f, err)
		}
	}
}

func TestWindows(t *testing.T) {
	sorttest.SkipIfShort(t)
	near := numbers(1 << 20)
	far := slices.Concat(noise(100_000), make([]byte, 5<<20), noise(100_000))
	small := streamedZstd(t, near, 1<<20)
	mustDecode(t, "a claim that is not used", streamedZstd(t, near, 64<<20), near, tight)
	mustDecode(t, "a larger window later", slices.Concat(small, streamedZstd(t, far, 8<<20), small), slices.Concat(near, far, near), roomy)

	farXz := through(t, far, func(w io.Writer) (io.WriteCloser, error) { return xz.WriterConfig{DictCap: 8 << 20}.NewWriter(w) })
	for name, file := range map[string][]byte{"first": streamedZstd(t, far, 8<<20), "later": slices.Concat(small, streamedZstd(t, far, 16<<20)), "xz": farXz} {
		var tooLarge *compress.RoomError
		if _, err := decode(file, tight); !errors.As(err, &tooLarge) {
			t.Fatalf("%s: error %v", name, err)
		}
		content, _ := All{}.Recognize(file, "", compress.Text)
		got, err := decode(file, compress.Room{Bytes: compress.ReadRoom(tooLarge.M, content.Need), Workers: 2, M: tooLarge.M})
		if err != nil || !bytes.HasSuffix(got, far) {
			t.Errorf("%s: following %q gives error %v", name, tooLarge, err)
		}
	}
}

func liveHeap() int {
	var m runtime.MemStats
	release()
	runtime.ReadMemStats(&m)
	return int(m.HeapAlloc)
}

func TestHeapStaysInItsRoom(t *testing.T) {
	sorttest.SkipIfShort(t)
	data := slices.Concat(numbers(2<<20), noise(2<<20), numbers(2<<20))
	for _, f := range []compress.Format{compress.Gzip, compress.Zstd, compress.Lz4} {
		encoded := encode(t, f, data, roomy)
		content, _ := All{}.Recognize(encoded, "", compress.Text)
		for _, room := range []compress.Room{{Bytes: content.Need, Workers: 4}, {Bytes: 10 << 20, Workers: 4}} {
			before := liveHeap()
			r := All{}.NewReader(bytes.NewReader(encoded), "in", content, room)
			_, err := io.CopyN(io.Discard, r, int64(len(data)-1))
			if used := liveHeap() - before; used > room.Bytes || errors.Join(err, r.Close()) != nil {
				t.Errorf("reading %s takes %d bytes of %d, error %v", f, used, room.Bytes, err)
			}

			room.Bytes = max(room.Bytes, compress.WriteRoom(0, 1))
			before = liveHeap()
			w := All{}.NewWriter(io.Discard, f, room)
			_, err = w.Write(data)
			err = errors.Join(err, w.Close())
			if used := liveHeap() - before; used > room.Bytes || err != nil {
				t.Errorf("writing %s takes %d bytes of %d, error %v", f, used, room.Bytes, err)
			}
			runtime.KeepAlive(w)
		}
		runtime.KeepAlive(encoded)
	}
}

// keysFrom returns consecutive raw keys, the first of which starts with magic.
func keysFrom(magic string) (keys []byte) {
	first := binary.LittleEndian.Uint64([]byte(magic + "\x00\x00\x00\x00\x00\x00"))
	for i := range uint64(1000) {
		keys = binary.LittleEndian.AppendUint64(keys, first+i)
	}
	return keys
}

func TestRecognize(t *testing.T) {
	damaged := plainGzip(t, numbers(50_000))
	damaged[10] |= 6 // a kind of block that does not exist
	deflated := through(t, numbers(50_000), func(w io.Writer) (io.WriteCloser, error) { return zlib.NewWriter(w), nil })
	const anything, text, keys = compress.Anything, compress.Text, compress.Binary
	for i, c := range []struct {
		head   []byte
		name   string
		expect compress.Expectation
		want   string // the format, or a part of the error or note
	}{
		{nil, "a.gz", anything, ""},
		{[]byte("BZh9 is a word\n"), "", text, ""},
		{[]byte("x^2\nx^3\n"), "", text, ""},
		{[]byte("plain\n"), "a.br", text, ""},
		{keysFrom(gzipMagic), "", anything, ""},
		{keysFrom(gzipMagic), "", text, "gzip"},
		{keysFrom("\x50\x2a\x4d\x18"), "", anything, ""},
		{keysFrom("\x1f\x9d"), "", anything, ""},
		{keysFrom("\x5d\x00"), "", anything, ""},
		{keysFrom(zstdMagic), "", anything, "use --format bin"},
		{keysFrom(zstdMagic), "", keys, "read as it is"},
		{keysFrom(lz4Magic), "", keys, "read as it is"},
		{keysFrom("PK\x03\x04"), "", keys, ""},
		{plainGzip(t, keysFrom("ab")), "", keys, "gzip"},
		{encode(t, compress.Zstd, noise(20_000), tight), "", anything, "zstd"},
		{encode(t, compress.Lz4, noise(20_000), tight), "", keys, "lz4"},
		{encode(t, compress.Gzip, noise(20_000), tight), "", keys, "gzip"},
		{damaged, "", anything, "damaged"},
		{damaged, "a.gz", keys, "gzip"},
		{keysFrom("PK\x03\x04"), "", text, "zip archive"},
		{keysFrom("\x1f\x9d\x90"), "", text, "gzip -dc"},
		{keysFrom("LZIP\x01"), "", anything, "lzip -dc"},
		{deflated, "", text, "pigz -dc"},
		{deflated, "", anything, "pigz -dc"},
		{noise(100), "a.br", text, "brotli -dc"},
	} {
		content, err := All{}.Recognize(c.head, c.name, c.expect)
		said := content.Note
		if err != nil {
			said = err.Error()
		}
		if said == "" && string(content.Format) != c.want || said != "" && (len(c.want) <= 4 || !strings.Contains(said, c.want)) {
			t.Errorf("case %d: got %q and %q, want %q", i, content.Format, said, c.want)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, format := range written {
		f.Add(encode(f, format, numbers(100), tight))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		content, err := All{}.Recognize(data, "", compress.Anything)
		if err != nil || content.Format == compress.None {
			return
		}
		read := func(src io.Reader) ([]byte, error) {
			r := newReader(src, "in", content.Format, tight)
			defer r.stop()
			return io.ReadAll(io.LimitReader(r, 1<<20))
		}
		got, err := read(bytes.NewReader(data))
		slowly, slowErr := read(iotest.OneByteReader(bytes.NewReader(data)))
		if len(got) < 1<<20 && len(slowly) < 1<<20 && ((err == nil) != (slowErr == nil) || err == nil && !bytes.Equal(got, slowly)) {
			t.Errorf("the result depends on the size of the reads: errors %v and %v", err, slowErr)
		}
	})
}

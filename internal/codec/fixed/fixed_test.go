package fixed_test

import (
	"encoding/binary"
	"math/rand/v2"
	"testing"

	"emsort/internal/codec/fixed"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
	"emsort/internal/testkit/codectest"
)

func TestSamplesAndBoundariesAreWholeElements(t *testing.T) {
	const start, spots = 13, 16
	for _, width := range []int{4, 7, 100, 1024, 1025, 3000, 11_000} {
		count := 2_000_000 / width
		data := make([]byte, start+count*width)
		for i := range count {
			binary.LittleEndian.PutUint32(data[start+i*width:], uint32(i)+1)
		}
		f := fixed.File{In: codectest.Input{Data: string(data)}.Open(), Start: start, Width: width, Held: 8, Stats: new(stats.Run)}
		f.Convert = func(dst ram.Batch, data []byte) {
			for i := range len(data) / width {
				dst.Keys()[i] = uint64(binary.LittleEndian.Uint32(data[i*width:]))
			}
		}
		dst := ram.Batch(codectest.Memory(4096))
		n, err := f.Sample(dst, spots, codectest.Memory(64<<10), rand.New(rand.NewPCG(1, 1)))
		keys := dst[:n].Keys()
		if err != nil || len(keys) < spots || keys[0] == 0 || keys[0] > uint64(count/spots)+1 || keys[len(keys)-1] < uint64(count*7/8) {
			t.Fatalf("width %d: sampled %v of %d, %v", width, keys, count, err)
		}
		for i := 1; i < len(keys); i++ {
			if keys[i] > uint64(count) || keys[i] == 0 {
				t.Fatalf("width %d: %d is no element", width, keys[i])
			}
		}
		for at, want := range map[int]int{0: start, start: start, start + 1: start + width, len(data) + 5: len(data)} {
			if got, _ := f.Boundary(int64(at), nil); got != int64(want) {
				t.Errorf("width %d: from %d the next element is at %d", width, at, got)
			}
		}
		if size, exact := f.Estimate(int64(len(data))); !exact || size != (ram.Size{Bytes: 8 * int64(count), Count: int64(count)}) {
			t.Errorf("width %d: the size is %v, exact: %v", width, size, exact)
		}
	}
}

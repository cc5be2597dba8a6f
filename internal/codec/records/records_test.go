package records_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"emsort/internal/codec"
	"emsort/internal/codec/records"
	"emsort/internal/kernel/ram"
	"emsort/internal/testkit/codectest"
)

// compare is the order of records, put simply.
func compare(o codec.Options, a, b []byte) (order int) {
	x, y := a[o.KeyOffset:], b[o.KeyOffset:]
	switch {
	case o.KeySize > 0:
		order = bytes.Compare(x[:o.KeySize], y[:o.KeySize])
	case o.KeyType == codec.I64:
		order = cmp.Compare(int64(binary.LittleEndian.Uint64(x)), int64(binary.LittleEndian.Uint64(y)))
	default:
		order = cmp.Compare(int32(binary.BigEndian.Uint32(x)), int32(binary.BigEndian.Uint32(y)))
	}
	if order == 0 && !o.Stable {
		order = bytes.Compare(a, b)
	}
	if o.Reverse {
		return -order
	}
	return order
}

func TestOrders(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, o := range []codec.Options{
		{RecordSize: 7, KeyOffset: 2, KeyType: codec.I32, Endian: codec.Big},
		{RecordSize: 16, KeyOffset: 8, KeyType: codec.I64},
		{RecordSize: 100, KeySize: 10},
		{RecordSize: 16, KeyOffset: 8, KeySize: 8},
		{RecordSize: 3, KeySize: 3},
		{RecordSize: 5000, KeyOffset: 3, KeySize: 1001},
	} {
		data := make([]byte, min(2000, 500_000/o.RecordSize)*o.RecordSize)
		for range len(data) / o.RecordSize * 2 { // few enough for many keys to tie
			data[rng.IntN(len(data))] = byte(rng.IntN(3) * 100)
		}
		for flags := range 4 {
			o.Reverse, o.Stable = flags&1 != 0, flags&2 != 0
			want := slices.SortedStableFunc(slices.Chunk(data, o.RecordSize), func(a, b []byte) int { return compare(o, a, b) })
			run := codectest.NewRun(t, 1<<20)
			got, err := codectest.Sort(records.New(o, run.Env), codectest.Input{Data: string(data), Chunk: 4096})
			if err != nil || got != string(slices.Concat(want...)) || run.Stats.KeysIn.Load() != int64(len(want)) {
				t.Errorf("%+v: %v, or the records differ", o, err)
			}
		}
	}
}

func TestAPartialRecordIsAnError(t *testing.T) {
	c := records.New(codec.Options{RecordSize: 10, KeySize: 2}, codectest.NewRun(t, 1<<20).Env)
	const data, want = "0123456789abc", "the size, 13 bytes, leaves 3 stray bytes"
	for _, pipe := range []bool{false, true} {
		_, err := codectest.Sort(c, codectest.Input{Data: data, Chunk: 4, Pipe: pipe})
		codectest.Expect(t, "a sort", codectest.Text(err), want)
	}
	r, _ := c.Open(codectest.Input{Data: data, Pipe: true}.Open(), nil)
	_, err := codectest.ReadAll(r.Unaligned(), ram.Grain)
	codectest.Expect(t, "a merge", codectest.Text(err), want)
}

func TestAStringKeyIsShownInHex(t *testing.T) {
	run := codectest.NewRun(t, 1<<20)
	c := records.New(codec.Options{RecordSize: 3, KeyOffset: 1, KeySize: 2, Count: true}, run.Env)
	var out bytes.Buffer
	if err := c.NewWriter(&out, codectest.Memory(4096)).WriteCounted(ram.Batch("xABy\x00\xff"), []int64{2, 1}); err != nil || out.String() != "      2 4142\n      1 00ff\n" {
		t.Errorf("wrote %q, %v", out.String(), err)
	}
	r, _ := c.Open(codectest.Input{Data: "zAAyABxAA", Chunk: 4}.Open(), nil)
	var disorder *codec.Disorder
	if err := codec.Check(c, r, run.Team, codectest.Memory(16<<10), false); !errors.As(err, &disorder) || err.Error() != "in:3: disorder: 4141" {
		t.Errorf("the check says %v", err)
	}
}

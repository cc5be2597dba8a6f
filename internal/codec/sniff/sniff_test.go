package sniff_test

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"emsort/internal/codec"
	"emsort/internal/codec/sniff"
	"emsort/internal/testkit/codectest"
)

func look(name, data string) sniff.Input {
	in, _ := sniff.Look(codectest.Input{Named: name, Data: data}.Open(), codec.Options{})
	return in
}

// counted returns a count, and then so many keys of a width from first on.
func counted(count, width int, first, step int64) string {
	data := binary.LittleEndian.AppendUint64(nil, uint64(count))
	for i := range int64(count) {
		data = binary.LittleEndian.AppendUint64(data, uint64(first+i*step))[:len(data)+width]
	}
	return string(data)
}

var random = func() string {
	data := make([]byte, 8000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return string(data)
}()

func TestKeys(t *testing.T) {
	tar := strings.Repeat("1\n", 128) + "\nustar  \x00" + strings.Repeat("1\n", 2000)
	for _, c := range []struct {
		name, data string
		typ        codec.KeyType
		want       string // the format and the note, or the error
	}{
		{"a", "1\n2\n", "", "text"}, {"a", random, "", "bin"}, {"a.npy", "", "", "npy"}, {"a", sniff.NpyMagic, "", "npy"},
		{"a.bin", "1\n2\n3\n4\n", "", "looks like text"}, {"a.txt", random, "", "looks binary"}, {"a.gz", random, "", "but it is not"},
		{"a", "PAR1\x15" + random, "", "Parquet"}, {"a", tar, "", "tar -xO"}, {"a", "\xff\xfe\x00\x001\x00\x00\x00", "", "UTF-32"},
		{"a", "100\x00200\x00", "", "use -z"},
		{"a", "1\x00\x00\x00\x00\x00\x00\x002\x00\x00\x00\x00\x00\x00\x00", "", "bin"},

		{"uniform_dense_1K_uint64", counted(1000, 8, 42, 1), "", "sosd uniform_dense_1K_uint64: read as SOSD"},
		{"uniform_dense_1K_uint64", counted(1000, 8, 0, 1), "", "read as SOSD"},
		{"a", counted(1000, 8, 42, 1), "", "read as SOSD"},
		{"a", counted(1000, 4, 0, 1), "", "read as SOSD"},
		{"a", counted(1000, 4, 0, 1), codec.U64, "bin a: its first word was sorted as a key, but counts the rest, so it may be a SOSD header; if so, use --format sosd --key-type u32"},
		{"a", counted(1000, 8, 999, -1), "", "bin a: its first word was sorted as a key"},
		{"a.bin", counted(1000, 8, 42, 1), "", "say which with --format sosd, or --format bin"},
		{"a.bin", counted(3, 8, 42, 1), "", "bin a.bin: its first word was sorted as a key"},
		{"a", counted(3, 8, 42, 1), "", "say which"},
	} {
		f, note, err := look(c.name, c.data).Keys(c.typ)
		got := strings.TrimSpace(fmt.Sprint(f, " ", note, codectest.Text(err)))
		if got != c.want && (len(c.want) <= 4 || !strings.Contains(got, c.want)) {
			t.Errorf("%s, %.20q: got %q, want %q", c.name, c.data, got, c.want)
		}
	}
}

func TestAStreamIsJudgedAtItsEnd(t *testing.T) {
	for _, c := range []struct{ data, note, err string }{
		{random, "", ""},
		{counted(1000, 8, 42, 1), "", "--format sosd, or"},
		{counted(1000, 4, 42, 1), "", "--format sosd --key-type u32"},
		{counted(3, 4, 42, 1), "", "--format sosd --key-type u32"},
		{counted(3, 8, 42, 1), "may be a SOSD header", ""},
		{counted(1000, 8, 999, -1), "may be a SOSD header", ""},
	} {
		note, err := look("-", c.data).Ended(int64(len(c.data)), "")
		codectest.Expect(t, "the note", note, c.note)
		codectest.Expect(t, "the error", codectest.Text(err), c.err)
	}
}

func TestKeyFileAmongLines(t *testing.T) {
	for _, c := range []struct {
		name, data string
		keys       bool
		err        string
	}{
		{"-", sniff.NpyMagic, true, ""}, {"a.bin", random, true, ""}, {"a.F64", random, true, ""}, {"a", counted(100, 8, 1, 9), true, ""},
		{"a", random, false, ""}, {"a.bin", "b\na\n", false, ""}, {"a.npy", "", false, ""}, {"a.gz", "b\na\n", false, ""},
		{"a", "\xfd7zXZ\x00" + random, false, "xz -dc, or use --format text"}, {"a.br", random, false, "named as compressed"},
	} {
		keys, err := look(c.name, c.data).KeyFile()
		if keys != c.keys {
			t.Errorf("%s, %.20q: keys is %v", c.name, c.data, keys)
		}
		codectest.Expect(t, c.name, codectest.Text(err), c.err)
	}
}

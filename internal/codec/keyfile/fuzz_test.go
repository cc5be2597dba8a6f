package keyfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"testing"

	"emsort/internal/codec"
	"emsort/internal/codec/keymap"
	"emsort/internal/codec/keytext"
	"emsort/internal/codec/sniff"
	"emsort/internal/kernel/ram"
	"emsort/internal/testkit/codectest"
)

// readText decodes text that arrives in chunks of a given size.
func readText(text []byte, t codec.KeyType, skipBad bool, chunk int) (keys []uint64, notes string, err error) {
	run := codectest.NewSerialRun(16 * int64(len(text)))
	c := New(codec.Options{Format: codec.Text, KeyType: t, SkipBadLines: skipBad}, run.Env)
	chain, err := codectest.Chain(c, codectest.Input{Data: string(text), Chunk: chunk})
	if err != nil {
		return nil, "", err
	}
	all, err := codectest.ReadAll(chain, ram.Grain)
	c.Finish()
	return all.Keys(), run.Notes(), err
}

var (
	lineEnd = regexp.MustCompile(`\r\n|\r|\n`)
	number  = regexp.MustCompile(`([-\x{2212}]?)([0-9]+)`)
)

// FuzzText checks that no line is misread or silently lost, however the text is
// cut into chunks.
func FuzzText(f *testing.F) {
	for _, seed := range []string{
		"id\r\n 42,\r\n\"7\"\r+3.0\n\n# note\n007", "1\n-5\n", "1,234\n", "1.5e3\nnan\n", strings.Repeat("18446744073709551615\n0\n", 9),
	} {
		for flags := range byte(10) {
			f.Add([]byte(seed), flags, byte(3))
		}
	}
	f.Fuzz(func(t *testing.T, text []byte, flags, chunk byte) {
		text = append([]byte("\n"), text...)
		text = bytes.ReplaceAll(text, []byte{0}, []byte{1}) // so that nothing passes for UTF-16
		typ, skipBad := codec.KeyTypes[int(flags>>1)%len(codec.KeyTypes)], flags&1 != 0
		keys, notes, err := readText(text, typ, skipBad, len(text))
		again, againNotes, againErr := readText(text, typ, skipBad, int(chunk)+1)
		if fmt.Sprint(err) != fmt.Sprint(againErr) || !slices.Equal(keys, again) || notes != againNotes {
			t.Fatalf("whole: %v, %q, %v; in chunks: %v, %q, %v", keys, notes, err, again, againNotes, againErr)
		}
		if err != nil {
			return
		}
		syntax, bad := &keytext.Syntax{Map: keymap.New(typ, codec.Little, false)}, 0
		for _, line := range lineEnd.Split(string(text), -1) {
			key, v := syntax.Parse([]byte(line))
			switch {
			case v == keytext.Bad && !skipBad && keytext.IsMeantAsNumber([]byte(line)):
				t.Fatalf("%q was dropped", line)
			case v == keytext.Bad:
				bad++
			case v.HasKey() && (len(keys) == 0 || keys[0] != key):
				t.Fatalf("%q is missing", line)
			case v.HasKey():
				keys = keys[1:]
				checkPrinted(t, syntax, line, key)
			}
		}
		if len(keys) > 0 {
			t.Fatalf("the keys %v came from nowhere", keys)
		}
		if skipBad && bad > 0 && !strings.Contains(notes, fmt.Sprintf("skipped %d bad", bad)) {
			t.Fatalf("%d lines were dropped, but the notes are %q", bad, notes)
		}
	})
}

func checkPrinted(t *testing.T, syntax *keytext.Syntax, line string, key uint64) {
	printed := syntax.Text(key)
	if back, _ := syntax.Parse(printed); syntax.Canonical(back) != syntax.Canonical(key) {
		t.Fatalf("%q prints as %q, which reads differently", line, printed)
	}
	if syntax.Type != codec.F64 {
		found := number.FindStringSubmatch(line)
		want, _ := new(big.Int).SetString("-"[:min(len(found[1]), 1)]+found[2], 10)
		if want.String() != string(printed) {
			t.Fatalf("%q was read as %s", line, printed)
		}
	}
}

func FuzzNpyHeader(f *testing.F) {
	f.Add(npyHeader{typ: codec.F64, endian: codec.Big, count: 3}.bytes())
	for _, dict := range []string{`{"shape": (5L,), "descr": "=u4"}`, `{'descr': [('a', '<u8')], 'shape': (1,)}`, `{'descr':'<i8','shape':(2,3)}`, `{'descr':`} {
		f.Add([]byte(sniff.NpyMagic + "\x02\x00" + string(rune(len(dict))) + "\x00\x00\x00" + dict))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		r := bytes.NewReader(data)
		h, err := readNpyHeader(r)
		if err != nil {
			return
		}
		size := 10 + int(binary.LittleEndian.Uint16(data[8:]))
		if version := data[len(sniff.NpyMagic)]; version > 1 {
			size = 12 + int(binary.LittleEndian.Uint32(data[8:]))
		}
		if size != len(data)-r.Len() || !bytes.Contains(bytes.Join(bytes.Fields(data), nil), fmt.Append(nil, h.count)) {
			t.Fatalf("%+v is not what %q says", h, data)
		}
		r = bytes.NewReader(h.bytes())
		back, err := readNpyHeader(r)
		if r.Size() != npyHeaderBytes || r.Len() > 0 || back != h || err != nil {
			t.Fatalf("%+v is written as %+v, %v", h, back, err)
		}
	})
}

package format

import (
	"bytes"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"testing"

	"emsort/internal/blockfile"
	"emsort/internal/ram"
	"emsort/internal/stats"
)

// readText decodes key-mode text that arrives in chunks of a given size.
func readText(text []byte, t KeyType, skipBad bool, chunk int) (keys []uint64, err error) {
	c := &Codec{
		Options: Options{Format: Text, KeyType: t, SkipBadLines: skipBad}, Note: func(string) {},
		Disk: &blockfile.Disk{Config: blockfile.Config{Stats: new(stats.Run)}}, LineBuffer: make([]byte, len(text)+1),
	}
	rest := bytes.NewReader(text)
	r := &Reader{codec: c, name: "in", input: new(blockfile.Input), src: &stream{next: func() ([]byte, error) {
		buf := make([]byte, chunk)
		n, err := rest.Read(buf)
		return buf[:n], err
	}}}
	if r.decoder, err = r.openKeyText(Text, false, make([]byte, 4096)); err != nil {
		return nil, err
	}
	err = ram.Drain(r, make(ram.Batch, ram.Grain), ram.SinkFunc(func(batch ram.Batch) error {
		b := batch.Keys()
		keys = append(keys, b...)
		return nil
	}))
	return keys, err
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
		f.Add([]byte(seed), byte(0), byte(3))
	}
	f.Fuzz(func(t *testing.T, text []byte, flags, chunk byte) {
		text = append([]byte("\n"), text...)
		text = bytes.ReplaceAll(text, []byte{0}, []byte{1}) // so that nothing passes for UTF-16
		typ, skipBad := KeyTypes[int(flags>>1)%len(KeyTypes)], flags&1 != 0
		keys, err := readText(text, typ, skipBad, len(text))
		again, againErr := readText(text, typ, skipBad, int(chunk)+1)
		if fmt.Sprint(err) != fmt.Sprint(againErr) || !slices.Equal(keys, again) {
			t.Fatalf("whole: %v, %v; in chunks: %v, %v", keys, err, again, againErr)
		}
		if err != nil {
			return
		}
		m := newKeyMap(typ, false, false)
		for _, line := range lineEnd.Split(string(text), -1) {
			key, v := m.parseKey([]byte(line), false)
			if !v.hasKey() {
				if v == isBad && !skipBad && startsLikeNumber([]byte(line)) {
					t.Fatalf("%q was dropped", line)
				}
				continue
			}
			if len(keys) == 0 || keys[0] != key {
				t.Fatalf("%q is missing", line)
			}
			keys = keys[1:]
			printed := make([]byte, m.keyRoom())
			printed = printed[:m.putKey(printed, key, false)]
			if back, _ := m.parseKey(printed, false); m.canonical(back) != m.canonical(key) {
				t.Fatalf("%q prints as %q, which reads differently", line, printed)
			}
			if typ != F64 {
				found := number.FindStringSubmatch(line)
				want, _ := new(big.Int).SetString("-"[:min(len(found[1]), 1)]+found[2], 10)
				if want.String() != string(printed) {
					t.Fatalf("%q was read as %s", line, printed)
				}
			}
		}
		if len(keys) > 0 {
			t.Fatalf("the keys %v came from nowhere", keys)
		}
	})
}

func FuzzNpyHeader(f *testing.F) {
	f.Add(npyHeader{typ: F64, big: true, count: 3}.bytes())
	for _, dict := range []string{`{"shape": (5L,), "descr": "=u4"}`, `{'descr': [('a', '<u8')], 'shape': (1,)}`, `{'descr':'<i8','shape':(2,3)}`, `{'descr':`} {
		f.Add([]byte(npyMagic + "\x02\x00" + string(rune(len(dict))) + "\x00\x00\x00" + dict))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		r := bytes.NewReader(data)
		h, err := readNpyHeader(r)
		if err != nil {
			return
		}
		if h.size != len(data)-r.Len() || !bytes.Contains(bytes.Join(bytes.Fields(data), nil), fmt.Append(nil, h.count)) {
			t.Fatalf("%+v is not what %q says", h, data)
		}
		back, err := readNpyHeader(bytes.NewReader(h.bytes()))
		if h.size = npyHeaderBytes; back != h || err != nil {
			t.Fatalf("%+v is written as %+v, %v", h, back, err)
		}
	})
}

var command = regexp.MustCompile(`^(?:(push|delete|pop)[ \t][\s\v\x{85}\pZ]*\+?0*([0-9]+)|pop)$`)

func FuzzCommand(f *testing.F) {
	for _, seed := range []string{"push 18446744073709551615\r\n", "pop", " pop\t3 ", "delete -1", "push 1 2", "# x", "push 18446744073709551616"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		c, err := ParseCommand(line)
		text := strings.TrimSpace(strings.TrimPrefix(string(line), byteOrderMark))
		want, valid := Command{}, text == "" || text[0] == '#'
		if m := command.FindStringSubmatch(text); m != nil && m[1] == "" {
			want, valid = Command{Pop, 1}, true
		} else if m != nil {
			arg, _ := new(big.Int).SetString(m[2], 10)
			want, valid = Command{map[string]Verb{"push": Push, "pop": Pop, "delete": Delete}[m[1]], arg.Uint64()}, arg.IsUint64()
		}
		if valid != (err == nil) || valid && c != want {
			t.Fatalf("%q is %+v, %v; want %+v, valid %v", line, c, err, want, valid)
		}
	})
}

package sortkey

import (
	"bytes"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// How keys are cut from lines is tested against GNU sort itself, in cmd/emsort.

func TestParseKey(t *testing.T) {
	for spec, want := range map[string]Key{
		"2":        {StartField: 1, EndField: ToEnd},
		"2,2n":     {StartField: 1, EndField: 1, Modifiers: Modifiers{Numeric: true}},
		"1.3b,4.0": {StartChar: 2, EndField: 3, Modifiers: Modifiers{BlanksAtStart: true}},
		"1r,2.5b":  {EndField: 1, EndChar: 5, Modifiers: Modifiers{Reverse: true, BlanksAtEnd: true}},
	} {
		if got, err := ParseKey(spec); got != want || err != nil {
			t.Errorf("%q is %+v, %v; want %+v", spec, got, err, want)
		}
	}
	for spec, want := range map[string]string{
		"": "missing", "0": "from 1", "1.0": "from 1", "1,0": "from 1", "1,": "missing", "1.": "missing",
		"1x": "stray", "1,2,3": "stray", "1M": "month-sort", "2,2g": "general-numeric",
	} {
		if _, err := ParseKey(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", spec, err, want)
		}
	}
}

var leadingNumber = regexp.MustCompile(`^[ \t\n]*(-?)([0-9]*)(?:\.([0-9]*))?`)

// value reads a number as -n does, with exact arithmetic.
func value(text []byte) *big.Rat {
	m := leadingNumber.FindSubmatch(text)
	v, _ := new(big.Rat).SetString(string(m[1]) + "0" + string(m[2]) + "." + string(m[3]) + "0")
	return v
}

func encode(o *Order, line []byte, spill Spill) (record []byte, mark int) {
	record = o.AppendKeys(nil, line, spill)
	return o.AppendTail(record, line, 0, spill), len(record)
}

func FuzzKeys(f *testing.F) {
	long := strings.Repeat("9", 5000)
	for _, seed := range [][3]string{
		{"1n", "-0", "0.0"}, {"2,2nr", "a 123456789012345", "b 1234567890123456"}, {"1.2,1.9r", "a\x00b\tcdefghijk", "a\x00"},
		{"1n", "-" + long, "-" + long + ".5"}, {"1", long + "a", long}, {"99999999999999999999.99999999999999999999", "a", "b"},
	} {
		f.Add(seed[0], []byte(seed[1]), []byte(seed[2]), byte(0))
	}
	f.Fuzz(func(t *testing.T, spec string, a, b []byte, flags byte) {
		key, err := ParseKey(spec)
		end := []byte{'\n', 0}[flags&1]
		if err != nil || slices.Contains(a, end) || slices.Contains(b, end) {
			return
		}
		o := New(Options{Keys: []Key{key}, Separator: []int{NoSeparator, ','}[flags>>1&1], Terminator: end, Global: Modifiers{Reverse: flags&4 != 0}})
		key = o.Keys[0]
		aKey, bKey := key.cut(slices.Clip(a), o.Separator), key.cut(slices.Clip(b), o.Separator)
		want, reverse := bytes.Compare(aKey, bKey), key.Reverse
		if key.Numeric {
			want = value(aKey).Cmp(value(bKey))
		}
		if want == 0 {
			want, reverse = bytes.Compare(a, b), o.Global.Reverse
		}
		if reverse {
			want = -want
		}
		// What lies past the end of a line must make no difference.
		aRecord, mark := encode(o, append(slices.Clip(a), "12345678 ,12345678"...)[:len(a)], nil)
		bRecord, _ := encode(o, slices.Clip(b), nil)
		if got := bytes.Compare(aRecord, bRecord); got != want {
			t.Fatalf("-k%s: %q against %q is %d, want %d", spec, a, b, got, want)
		}

		var spilled []byte
		rest, _ := encode(o, slices.Clip(a), func(p []byte) []byte {
			spilled = append(spilled, p...)
			return p[:0]
		})
		if !bytes.Equal(append(spilled, rest...), aRecord) {
			t.Fatalf("-k%s: %q encodes differently in pieces", spec, a)
		}
		before, after := o.Margins()
		line := aRecord[mark+before : len(aRecord)-after]
		if o.FlipsLines() {
			o.Restore(line)
		}
		if !bytes.Equal(line, a) {
			t.Fatalf("%q came back as %q", a, line)
		}
	})
}

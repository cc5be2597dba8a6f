package sortkey

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"emsort/internal/kernel/order"
	"emsort/internal/key"
)

func TestParseKey(t *testing.T) {
	for spec, want := range map[string]Key{
		"2":        {StartField: 1, EndField: ToEnd},
		"2,2n":     {StartField: 1, EndField: 1, Modifiers: Modifiers{Numeric: true}},
		"1.3b,4.0": {StartChar: 2, EndField: 3, Modifiers: Modifiers{BlanksAtStart: true}},
		"1r,2.5b":  {EndField: 1, EndChar: 5, Modifiers: Modifiers{Reverse: true, BlanksAtEnd: true}},
		"1Vf,1d":   {Modifiers: Modifiers{Version: true, FoldCase: true, Dictionary: true}},
	} {
		if got, err := ParseKey(spec); got != want || err != nil {
			t.Errorf("%q is %+v, %v; want %+v", spec, got, err, want)
		}
	}
	for spec, want := range map[string]string{
		"": "missing", "0": "from 1", "1.0": "from 1", "1,0": "from 1", "1,": "missing", "1.": "missing", "1x": "stray", "1,2,3": "stray",
	} {
		if _, err := ParseKey(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", spec, err, want)
		}
	}
}

func TestAnExtensionIsKnownOnlyWhereItIsListed(t *testing.T) {
	folding := func(k Key) key.Reading {
		return Settings{}.Reading(Key{Modifiers: Modifiers{FoldCase: true, Reverse: k.Reverse}})
	}
	extensions := []Extension{{'x', folding}, {'y', folding}}
	if k, _ := ParseBy("a:x"); k.Name != "a:x" {
		t.Errorf("without the extension, a:x is %+v", k)
	}
	if k, _ := ParseBy("a:x", extensions...); k.Name != "a" || k.Extended != "x" {
		t.Errorf("a:x is %+v", k)
	}
	for spec, want := range map[string]string{"2x,2xr": "<nil>", "2xy": "'-xy' are incompatible", "2xn": "'-nx' are incompatible", "2Vx": "'-Vx' are incompatible"} {
		k, err := ParseKey(spec, extensions...)
		o := Options{Keys: []Key{k}, Separator: ',', Settings: Settings{Extensions: extensions}}
		if err = cmp.Or(err, o.Check()); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gives %v, want %s", spec, err, want)
		} else if err == nil && o.Compile().Compare([]byte("1,a"), []byte("2,B")) <= 0 {
			t.Errorf("%s is not read by the extension", spec)
		}
	}
}

func TestOldKeys(t *testing.T) {
	for positions, spec := range map[[2]string]string{{"1", "2"}: "2,2", {"0.2n", "1.3b"}: "1.3n,2.3b", {"2r", "0"}: "3r,1"} {
		got, err := ParseOldStart(positions[0])
		if err == nil {
			err = got.ParseOldEnd(positions[1])
		}
		if want, _ := ParseKey(spec); got != want || err != nil {
			t.Errorf("%q is %+v, %v; want -k%s", positions, got, err, spec)
		}
	}
}

func TestOnlyKeysInUseCanBeIncompatible(t *testing.T) {
	o := Options{Global: Modifiers{Numeric: true, General: true, FoldCase: true}}
	if err := o.Check(); err == nil || !strings.Contains(err.Error(), "-fgn") {
		t.Errorf("-fgn gives %v", err)
	}
	o.Keys = []Key{{Modifiers: Modifiers{Reverse: true}}}
	if err := o.Check(); err != nil {
		t.Errorf("-fgn -k1,1r gives %v", err)
	}
}

func TestTheWholeLineIsComparedOnce(t *testing.T) {
	numeric, line := Key{Modifiers: Modifiers{Numeric: true}}, Key{EndField: ToEnd}
	for _, c := range []struct {
		options Options
		keys    int
		stable  bool
	}{
		{Options{}, 1, false},
		{Options{Stable: true}, 1, false},
		{Options{Keys: []Key{numeric, line, numeric}, Stable: true}, 2, false},
		{Options{Keys: []Key{numeric}}, 2, false},
		{Options{Keys: []Key{numeric}, Stable: true}, 1, true},
	} {
		c.options.Global.Reverse = true
		got := c.options.Compile()
		endsInLine := got.Keys[len(got.Keys)-1] == order.Bytes{Reverse: true}
		if len(got.Keys) != c.keys || got.Stable != c.stable || endsInLine == c.stable {
			t.Errorf("%+v gives %+v", c.options, got)
		}
	}
}

package input

import (
	"testing"

	"emsort/internal/codec"
	"emsort/internal/kernel/ram"
)

// keyFile is a codec.File that knows only how to Estimate.
type keyFile struct{ codec.File }

func (keyFile) Estimate(bytes int64) (ram.Size, bool) {
	return ram.Size{Bytes: bytes, Count: bytes / ram.KeyBytes}, true
}

func TestTheFirstFileSpeaksOnlyForItself(t *testing.T) {
	for _, list := range []List{{{Size: 80}}, {{Size: 32}, {Size: 48}}} {
		got, alone := list.Describe(nil, keyFile{}, nil), len(list) == 1
		if got.Size.Count != 10 || got.Exact != alone || (got.Sample != nil) != alone {
			t.Errorf("%d inputs are described as %+v", len(list), got)
		}
	}
}

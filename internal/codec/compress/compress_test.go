package compress

import "testing"

func TestNames(t *testing.T) {
	for _, c := range []struct {
		name, stem string
		format     Format
		written    bool
	}{
		{"a.txt", "a.txt", None, true},
		{"a.gz/b", "a.gz/b", None, true},
		{"points.z", "points.z", None, true},
		{"a.bed.BGZ", "a.bed", Gzip, true},
		{"a.npy.zstd", "a.npy", Zstd, true},
		{"a.xz", "a", Xz, true},
		{"a.lz4", "a", Lz4, true},
		{"a.bz2", "a", Bzip2, false},
		{"a.Z", "a", "compress", false},
		{"a.zip", "a", "zip", false},
	} {
		if f, stem := ByName(c.name); f != c.format || stem != c.stem {
			t.Errorf("ByName(%q) = %q, %q", c.name, f, stem)
		}
		if f, err := ForOutput(c.name); (err == nil) != c.written || c.written && f != c.format {
			t.Errorf("ForOutput(%q) = %q, %v", c.name, f, err)
		}
	}
}

func TestAdvisedMemoryHasRoom(t *testing.T) {
	const overhead = usualNeed - 8<<20
	for m := int64(1 << 20); m <= 1<<32; m *= 2 {
		for window := int64(3 << 20); window <= 1<<31; window *= 2 {
			need := int(window) + overhead
			for _, first := range []bool{true, false} {
				known := 0
				if first {
					known = need
				}
				room := Room{Bytes: ReadRoom(m, known), M: m}
				if room.Bytes >= need {
					continue
				}
				if advised := NewRoomError("f", Zstd, window, first, room).M; ReadRoom(advised, known) < need {
					t.Errorf("M %d, window %d, first %v: the advised M of %d is too small", m, window, first, advised)
				}
			}
		}
	}
}

package blockfile_test

import (
	"bytes"
	"io"
	"os"
	"testing"

	"emsort/internal/blockfile"
)

// chunk is the size of a ring's buffers, when blocks are small.
const chunk = 256 << 10

func TestManyWorkersGetSeveralChunksAtOnce(t *testing.T) {
	r := newRig(t, blockfile.DirectOff)
	r.Stride = 3 * chunk
	data := noise(40*chunk + 123)
	name := r.file(data)
	in, err := r.OpenInput(blockfile.Path{Name: name, Ranges: []blockfile.Range{{Offset: 77, Length: int64(len(data) - 77)}}}, make([]byte, 14*chunk))
	must(t, err)
	file, err := r.FS.Open(name+".out", os.O_WRONLY|os.O_CREATE, 0o600)
	must(t, err)
	handle := r.NewHandle(file, "out")
	out := blockfile.NewOutput(handle)
	out.Start(make([]byte, 13*chunk))

	longestRead, longestSpace := 0, 0
	out.Copy = func(space, data []byte) int {
		longestSpace = max(longestSpace, len(space))
		return copy(space, data)
	}
	for {
		part, err := in.Next()
		if err == io.EOF {
			break
		}
		must(t, err)
		longestRead = max(longestRead, len(part))
		_, err = out.Write(part)
		must(t, err)
	}
	must(t, out.Flush())
	must(t, in.Close())
	must(t, handle.Release())
	got, err := os.ReadFile(name + ".out")
	if err != nil || !bytes.Equal(got, data[77:]) || longestRead != r.Stride || longestSpace != r.Stride {
		t.Errorf("copied %d of %d bytes, up to %d and %d at a time: %v", len(got), len(data)-77, longestRead, longestSpace, err)
	}
}

package codecs

import (
	"bufio"
	"compress/bzip2"
	"io"
)

var bzip2Codec = codec{
	starts:     isBzip2,
	overhead:   3712 << 10, // four bytes for each of the largest block, and tables
	newCutter:  func() cutter { return wholeStream{} },
	newDecoder: func(int64) decoder { return &bzip2Decoder{} },
}

// isBzip2 looks past "BZh", which text can start with, to the mark of the first
// block or of the stream's end.
func isBzip2(head []byte) bool {
	if len(head) < 10 || !hasPrefix(head, "BZh") || head[3] < '1' || head[3] > '9' {
		return false
	}
	return hasPrefix(head[4:], "1AY&SY") || hasPrefix(head[4:], "\x17\x72\x45\x38\x50\x90")
}

type bzip2Decoder struct{ io.Reader }

func (d *bzip2Decoder) reset(batch *bufio.Reader) error {
	d.Reader = bzip2.NewReader(batch)
	return nil
}

// Package codecs reads gzip, zstd, xz, bzip2 and lz4, and writes all but bzip2.
//
// A reader decodes ahead of its caller. Frames of zstd and lz4, and the blocks
// of BGZF, can be found without decoding, so those are decoded side by side. A
// writer cuts its data into chunks, and encodes each as a frame of its own, on
// all workers.
//
// Input that is damaged or cut short is an error, as far as its format can
// tell: a cut that falls exactly between two frames leaves a valid file, except
// in BGZF. The heap of a reader or writer stays within its compress.Room,
// whatever the input claims.
package codecs

import "emsort/internal/codec/compress"

// All implements compress.Codecs.
type All struct{}

// A codec is all that is known of a format.
type codec struct {
	// starts reports whether head has the format's magic number, which no other has.
	starts func(head []byte) bool

	// overhead bounds the heap of a decoder, apart from its window.
	overhead  int
	newCutter func() cutter
	// newDecoder makes a decoder for frames of up to this window.
	newDecoder func(window int64) decoder

	// chunks lists the sizes that a chunk may have, the best first, if the format is written.
	chunks []int
	// heap bounds the memory of an encoder.
	heap       func(chunk int) int
	newEncoder func(chunk int) encoder
	trailer    string
}

var formats = map[compress.Format]codec{
	compress.Gzip: gzipCodec, compress.Zstd: zstdCodec, compress.Xz: xzCodec, compress.Bzip2: bzip2Codec, compress.Lz4: lz4Codec,
}

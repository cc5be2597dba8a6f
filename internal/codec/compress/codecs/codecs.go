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

// All implements compress.Codecs.
type All struct{}

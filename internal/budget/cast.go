package budget

import "unsafe"

// These views are the only use of unsafe in emsort. They share memory with
// their argument, which holds no pointers. Code that reads keys through them
// relies on a little-endian machine; see littleendian.go.

// Words views b, which must start on an 8-byte boundary, as whole words.
func Words(b []byte) []uint64 {
	if len(b) < 8 {
		return nil
	}
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(b))), len(b)/8)
}

// AlignedWords is Words for the part of b from its first 8-byte boundary on.
func AlignedWords(b []byte) []uint64 {
	skip := int(-uintptr(unsafe.Pointer(unsafe.SliceData(b))) % 8)
	return Words(b[min(skip, len(b)):])
}

// Shorts views w as 16-bit numbers.
func Shorts[T ~uint16](w []uint64) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(w))), 4*len(w))
}

// Bytes views w as bytes.
func Bytes(w []uint64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(w))), 8*len(w))
}

// String views b as a string, which must not be kept once b may change.
func String(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

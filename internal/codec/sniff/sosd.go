package sniff

import (
	"encoding/binary"
	"fmt"
	"path/filepath"
	"strings"

	"emsort/internal/codec"
)

// A SOSD file has no magic number, only a first word that counts the keys after
// it. Raw keys can start so too: the numbers under n, in an order that starts
// with n-1, do. Whenever the word counts the rest, the user hears of it.

// fewKeys is the least count that is unlikely to be a key by chance.
const fewKeys = 32

// SOSDWidth returns the key width at which the first word counts the rest of an
// input of size bytes, or 0.
func (in Input) SOSDWidth(size int64) int {
	if len(in.Head) < 8 || size < 8 {
		return 0
	}
	for _, width := range []int{8, 4} {
		if size%int64(width) == 0 && in.count() == uint64(size-8)/uint64(width) {
			return width
		}
	}
	return 0
}

func (in Input) count() uint64 { return binary.LittleEndian.Uint64(in.Head) }

// isLikelySOSD reports whether more than the count speaks for SOSD: its names,
// or keys that are no such order of the numbers under n.
func (in Input) isLikelySOSD() bool {
	if name := filepath.Base(in.Name); strings.Contains(name, "_uint64") || strings.Contains(name, "_uint32") {
		return true
	}
	rising, last := true, uint64(0) // SOSD's keys are sorted, and an order with no 0 in front is not
	for keys := in.Head[8:]; len(keys) >= 8; keys = keys[8:] {
		key := binary.LittleEndian.Uint64(keys)
		if key > in.count() {
			return true
		}
		rising, last = rising && key >= max(last, 1), key
	}
	return rising && last > 0
}

// sosdFlags returns those that read the input as SOSD of a width.
func sosdFlags(width int, t codec.KeyType) string {
	if width == 4 && t.Width() != 4 {
		return "--format sosd --key-type u32"
	} else if width == 8 && t.Width() != 8 {
		return "--format sosd --key-type u64"
	}
	return "--format sosd"
}

func (in Input) sosdDoubt(width int, t codec.KeyType) error {
	return fmt.Errorf("%s: its first word counts the rest, so it may be sosd, not bin; say which with %s, or --format bin", in.Name, sosdFlags(width, t))
}

func (in Input) sosdNote(width int, t codec.KeyType) string {
	return fmt.Sprintf("%s: its first word was sorted as a key, but counts the rest, so it may be a SOSD header; if so, use %s", in.Name, sosdFlags(width, t))
}

// rawOrSOSD decides for a binary file of a known size.
func (in Input) rawOrSOSD(t codec.KeyType) (f codec.Format, note string, err error) {
	width := in.SOSDWidth(in.Size)
	if width == 0 {
		return codec.Bin, "", nil
	}
	many, unnamed := in.count() >= fewKeys, codec.ByExtension(in.Name) == codec.Auto
	switch {
	case !in.isLikelySOSD() || t != "" && t.Width() != width || !many && !unnamed:
		return codec.Bin, in.sosdNote(width, t), nil
	case many && unnamed:
		return codec.SOSD, in.Name + ": read as SOSD, since its first word counts the rest; --format bin makes that word a key", nil
	}
	return "", "", in.sosdDoubt(width, t)
}

// Ended judges a stream that was read as raw keys of type t, or of the default
// type if t is empty, now that its size is known.
func (in Input) Ended(size int64, t codec.KeyType) (note string, err error) {
	width := in.SOSDWidth(size)
	switch {
	case width == 0:
		return "", nil
	case size%int64(t.Width()) != 0 || in.isLikelySOSD() && in.count() >= fewKeys && (t == "" || t.Width() == width):
		return "", in.sosdDoubt(width, t)
	}
	return in.sosdNote(width, t), nil
}

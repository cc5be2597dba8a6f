package sortkey

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math/bits"
	"math/rand/v2"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
	"emsort/internal/key/collate"
)

// A Seed picks one of the orders that -R can give.
type Seed [2]uint64

// NewSeed returns a seed that differs from run to run.
func NewSeed() Seed { return Seed{rand.Uint64(), rand.Uint64()} }

// ReadSeed takes a seed from a --random-source. Like GNU sort, it needs 16 bytes.
func ReadSeed(source io.Reader) (Seed, error) {
	var raw [16]byte
	_, err := io.ReadFull(source, raw[:])
	if err == io.EOF || errors.Is(err, io.ErrUnexpectedEOF) {
		return Seed{}, errors.New("end of file: a random source needs 16 bytes")
	}
	return Seed{binary.LittleEndian.Uint64(raw[:]), binary.LittleEndian.Uint64(raw[8:])}, err
}

// random is -R: keys go by a hash, and by their text where hashes collide.
type random struct {
	seed     Seed
	alphabet *ascii.Alphabet
	// collator is nil unless text is the first level of one.
	collator *collate.Collator
	text     order.Key
}

func (r *random) Digit(text []byte, depth int) (uint64, bool) {
	if depth == 0 {
		return r.hash(text), true
	}
	return r.text.Digit(text, depth-1)
}

func (r *random) Deepest() int { return order.Deepest(r.text) }

func (r *random) Compare(a, b []byte) int {
	if x, y := r.hash(a), r.hash(b); x != y {
		return cmp.Compare(x, y)
	}
	return r.text.Compare(a, b)
}

func (r *random) hash(text []byte) uint64 {
	state := mix(r.seed[0])
	if r.collator != nil {
		return mix(r.collator.Fold(text, state, func(state, digit uint64) uint64 { return mix(state ^ digit) }) ^ r.seed[1])
	}
	var word, count uint64
	for _, c := range text {
		if r.alphabet.Ignored[c] {
			continue
		}
		word = word<<8 | uint64(r.alphabet.Value[c])
		count++
		if count%8 == 0 {
			state = mix(state ^ word)
		}
	}
	return mix(mix(mix(state+count)^word) ^ r.seed[1])
}

// mix spreads every bit of x over the result. The constants are the fractions
// of the golden ratio and of pi.
func mix(x uint64) uint64 {
	high, low := bits.Mul64(x^0x243f6a8885a308d3, 0x9e3779b97f4a7c15)
	return high ^ low
}

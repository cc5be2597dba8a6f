package format

import (
	"encoding/binary"
	"math/bits"
)

// Decimals are read and written eight digits at a time, within one word.

const (
	zeros = 0x3030303030303030
	// decimalRoom is the bytes that scanDigits may read and putDecimal write.
	decimalRoom = 32
)

var powersOfTen = [8]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7}

// eightDigits returns the number whose digits are the bytes of w.
func eightDigits(w uint64) uint64 {
	w = (w * (10<<8 + 1) >> 8) & 0x00ff00ff00ff00ff
	w = (w * (100<<16 + 1) >> 16) & 0x0000ffff0000ffff
	return w * (10000<<32 + 1) >> 32
}

// scanDigits returns the number that p starts with, and its digits: 0 if there
// are none or it is past 2^64-1.
func scanDigits(p *[decimalRoom]byte) (v uint64, n int) {
	for ; n <= 16; n += 8 {
		w := binary.LittleEndian.Uint64(p[n:]) ^ zeros
		others := (w + 0x7676767676767676 | w) & 0x8080808080808080
		if others == 0 {
			v = v*1e8 + eightDigits(w)
			continue
		}
		last := bits.TrailingZeros64(others) >> 3 & 7
		over, v := bits.Mul64(v, powersOfTen[last])
		v, carry := bits.Add64(v, eightDigits(w<<8<<((56-8*last)&63)), 0)
		if over|carry != 0 {
			break
		}
		return v, n + last
	}
	return 0, 0
}

// parseUnsigned, if the CPU has it, does most of the work of parseIntegers.
var parseUnsigned func(dst []uint64, text []byte, from int, end byte, most, flip uint64) (keys, at int)

// printUnsigned writes a line for each key to some part of p, and returns that.
var printUnsigned = printUnsignedGo

func printUnsignedGo(p []byte, keys []uint64, flip uint64, end byte) []byte {
	n := 0
	for _, key := range keys {
		n += putDecimal(p[n:], key^flip)
		p[n] = end
		n++
	}
	return p[:n]
}

// parseIntegers is the fast path. It reads lines that are exactly as putDecimal
// writes them, but for a CR at the end if crlf, and stops at any other line or
// when dst is full. It returns the keys and the bytes read.
func (m *keyMap) parseIntegers(dst []uint64, text []byte, end byte, crlf bool) (keys, at int) {
	var padded [decimalRoom]byte
	fast := parseUnsigned != nil && m.sign == 0
	for ; keys < len(dst) && at < len(text); keys++ {
		if fast && at >= decimalRoom {
			n, stop := parseUnsigned(dst[keys:], text, at, end, m.mask, m.flip)
			// Where it stops short of the end, the lines are not its kind.
			if keys, at, fast = keys+n, stop, false; keys == len(dst) || at == len(text) {
				break
			}
		}
		start, negative := at, text[at] == '-'
		if negative {
			start++
		}
		p := &padded
		if len(text)-start >= decimalRoom {
			p = (*[decimalRoom]byte)(text[start:])
		} else {
			padded[copy(padded[:], text[start:])] = 0xff
		}
		v, n := scanDigits(p)
		key, ok := m.fromInteger(v, negative)
		if !ok || n == 0 || p[0] == '0' && (n > 1 || negative) {
			break
		}
		if crlf && p[n] == '\r' {
			n++
		}
		if p[n] != end {
			break
		}
		dst[keys], at = key, start+n+1
	}
	return keys, at
}

// spreadDigits returns the eight digits of v, the first in the lowest byte.
func spreadDigits(v uint64) uint64 {
	w := v/10000 | v%10000<<32
	t := w * 10486 >> 20 & 0x0000007f0000007f
	w = (w-100*t)<<16 | t
	t = w * 103 >> 10 & 0x000f000f000f000f
	return (w-10*t)<<8 | t
}

// putLeading writes v, which is under 10^8, without leading zeros.
func putLeading(p []byte, v uint64) int {
	w := spreadDigits(v)
	skip := bits.TrailingZeros64(w|1<<56) & 56
	binary.LittleEndian.PutUint64(p, (w|zeros)>>skip)
	return 8 - skip>>3
}

// putDecimal writes v, and returns its digits.
func putDecimal(p []byte, v uint64) (n int) {
	switch {
	case v < 1e8:
		return putLeading(p, v)
	case v < 1e16:
		n = putLeading(p, v/1e8)
	default:
		n = putLeading(p, v/1e16)
		binary.LittleEndian.PutUint64(p[n:], spreadDigits(v/1e8%1e8)|zeros)
		n += 8
	}
	binary.LittleEndian.PutUint64(p[n:], spreadDigits(v%1e8)|zeros)
	return n + 8
}

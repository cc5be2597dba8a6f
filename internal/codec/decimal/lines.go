package decimal

// Integers maps a range of integers to keys that sort upwards as they should.
type Integers struct {
	// Mask has the bits of a key. Sign is the highest of them if the integers
	// are signed, and Flip is all of them if the order is reversed; else 0.
	Mask, Sign, Flip uint64
}

// Key returns that of an integer, if it is in range.
func (m Integers) Key(magnitude uint64, negative bool) (key uint64, ok bool) {
	if negative {
		return (m.Sign - magnitude) ^ m.Flip, magnitude <= m.Sign
	}
	return (m.Sign + magnitude) ^ m.Flip, magnitude <= m.Mask-m.Sign
}

// Put writes the integer of a key to p, which has LineRoom, and returns its length.
func (m Integers) Put(p []byte, key uint64) int {
	key ^= m.Flip
	if key < m.Sign {
		p[0] = '-'
		return 1 + Put(p[1:], m.Sign-key)
	}
	return Put(p, key-m.Sign)
}

// parseUnsigned, if the CPU has it, does most of the work of Parse.
var parseUnsigned func(dst []uint64, text []byte, from int, end byte, most, flip uint64) (keys, at int)

// printUnsigned, if the CPU has it, is Print for integers without a sign.
var printUnsigned func(p []byte, keys []uint64, flip uint64, end byte) []byte

// Print writes a line for each key to some part of p, and returns that.
func (m Integers) Print(p []byte, keys []uint64, end byte) []byte {
	if printUnsigned != nil && m.Sign == 0 {
		return printUnsigned(p, keys, m.Flip, end)
	}
	n := 0
	for _, key := range keys {
		n += m.Put(p[n:], key)
		p[n] = end
		n++
	}
	return p[:n]
}

// Parse reads lines that are exactly as Print writes them, but for a CR at the
// end if crlf. It stops at any other line or when dst is full, and returns the
// keys and the bytes read.
func (m Integers) Parse(dst []uint64, text []byte, end byte, crlf bool) (keys, at int) {
	if parseUnsigned != nil && m.Sign == 0 {
		// The vector loop looks back, so it starts a little way into the text.
		keys, at = m.parseEach(dst, text, min(Room, len(text)), end, crlf)
		if at >= Room && keys < len(dst) {
			n, stop := parseUnsigned(dst[keys:], text, at, end, m.Mask, m.Flip)
			keys, at = keys+n, stop
		}
	}
	n, size := m.parseEach(dst[keys:], text[at:], len(text)-at, end, crlf)
	return keys + n, at + size
}

// parseEach is Parse, a line at a time, for the lines that start before limit.
func (m Integers) parseEach(dst []uint64, text []byte, limit int, end byte, crlf bool) (keys, at int) {
	var padded [Room]byte
	for ; keys < len(dst) && at < limit; keys++ {
		start, negative := at, text[at] == '-'
		if negative {
			start++
		}
		p := &padded
		if len(text)-start >= Room {
			p = (*[Room]byte)(text[start:])
		} else {
			padded[copy(padded[:], text[start:])] = 0xff
		}
		v, n := Scan(p)
		key, ok := m.Key(v, negative)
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

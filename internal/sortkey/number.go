package sortkey

import "encoding/binary"

// A number is one byte for its sign and the length of its whole part, then its
// digits, each plus one in half a byte, and then a zero half to end them. Zero
// is the byte alone. A negative number is its magnitude with all bits flipped.
const (
	zeroByte = 0x80
	// longWhole or more digits are counted in eight more bytes.
	longWhole = 0xfe - zeroByte
)

// appendNumber appends the number that text starts with, as -n reads it:
// blanks, a minus sign, digits, a point, digits. Anything else counts as zero.
func appendNumber(dst, text []byte, reverse bool, spill Spill) []byte {
	negative, whole, fraction := cutNumber(text)
	if len(whole)+len(fraction) == 0 {
		// Flipped, it is still between the negative and the positive numbers.
		return append(dst, zeroByte)
	}
	flip := flipFor(negative != reverse)
	dst = append(dst, byte(zeroByte+1+min(len(whole), longWhole))^byte(flip))
	if len(whole) >= longWhole {
		dst = binary.BigEndian.AppendUint64(dst, uint64(len(whole))^flip)
	}
	if len(fraction) == 0 && len(whole) < 16 && cap(whole) >= 16 {
		return appendShort(dst, packShort(whole)^flip, len(whole)/2+1)
	}
	var high byte // a half that waits for its partner
	for _, digits := range [2][]byte{whole, fraction} {
		if high != 0 && len(digits) > 0 {
			dst, digits, high = append(dst, (high|(digits[0]-'0'+1))^byte(flip)), digits[1:], 0
		}
		for i := 2; len(digits) >= 2; digits, i = digits[2:], i+2 {
			dst = append(dst, ((digits[0]-'0'+1)<<4|(digits[1]-'0'+1))^byte(flip))
			if i%spillBytes == 0 && spill != nil {
				dst = spill(dst)
			}
		}
		if len(digits) == 1 {
			high = (digits[0] - '0' + 1) << 4
		}
	}
	return append(dst, high^byte(flip))
}

// packShort returns the halves of under 16 digits, with the first lowest. It
// reads 16 bytes, and does what the loop in appendNumber does without a branch.
func packShort(digits []byte) uint64 {
	pack := func(at, n int) uint64 {
		w := (binary.LittleEndian.Uint64(digits[at:at+8])&(0x0f*ones) + ones) & (1<<(8*n) - 1)
		w = (w<<4 | w>>8) & 0x00ff00ff00ff00ff
		w = (w | w>>8) & 0x0000ffff0000ffff
		return uint64(uint32(w | w>>16))
	}
	return pack(0, len(digits)) | pack(8, max(len(digits)-8, 0))<<32
}

// cutNumber returns the digits without the zeros that do not count.
func cutNumber(text []byte) (negative bool, whole, fraction []byte) {
	i := skipBlanks(text, 0)
	if negative = i < len(text) && text[i] == '-'; negative {
		i++
	}
	for i < len(text) && text[i] == '0' {
		i++
	}
	end := skipDigits(text, i)
	if whole = text[i:end]; end < len(text) && text[end] == '.' {
		fraction = text[end+1 : skipDigits(text, end+1)]
		for len(fraction) > 0 && fraction[len(fraction)-1] == '0' {
			fraction = fraction[:len(fraction)-1]
		}
	}
	return negative, whole, fraction
}

func skipDigits(text []byte, i int) int { return skipWhile(text, i, '0', 10, true) }

package collate

import (
	"sync/atomic"
	"unicode/utf8"

	"emsort/internal/kernel/ascii"
)

// An entry is a character's code at one level: from the top, 24 bits for the code,
// three flags, and five bits for its size.
type entry uint32

const (
	entrySize = 1<<5 - 1
	// hard marks a character that is left to writeElements.
	hard entry = 1 << 5
	// contracts marks one that is hard if the byte after it joins.
	contracts entry = 1 << 6
	// lead marks the first byte of several, whose entry is in a page.
	lead entry = 1 << 7

	entryBits = 24
)

func (e entry) size() int            { return int(e & entrySize) }
func (e entry) value() uint64        { return uint64(e >> 8) }
func (e entry) isUnit(unit int) bool { return int(e&0xff) == unit }

// A page has the characters that differ only in their last byte.
type page [64]entry

// pagedLimit takes in the emoji. The characters beyond it are rare, and hard.
const pagedLimit = 0x20000

// characters is a level's code for each character, ready to be written.
type characters struct {
	bytes [256]entry
	// stops has, for the byte after a character, the flags that make it hard.
	stops [256]uint8
	pages [pagedLimit / len(page{})]atomic.Pointer[page]
}

func (l *level) fillBytes() {
	for i := range l.bytes {
		switch {
		case l.alphabet.Ignored[i]:
		case i == 0:
			l.bytes[i] = hard
		case i >= 0xc2:
			l.bytes[i] = hard | lead
		default:
			l.bytes[i] = l.entryOf([]byte{l.alphabet.Value[i]})
		}
		l.stops[i] = uint8(hard | contracts*entry(ascii.Bit(l.joins[i])))
	}
}

// entryOf works out the entry of a character. One that the table does not have is
// an element for each byte.
func (l *level) entryOf(character []byte) (flags entry) {
	w := window{room: entryBits}
	for len(character) > 0 {
		if l.mayGoOn(character) {
			flags = contracts
		}
		e, size := l.match(character)
		stored := l.weights(e, l.number)
		if len(stored) == 0 && l.countsPositions || len(stored) > 0 && l.isBackward(e, l.number) {
			return hard
		}
		// An entry with a code is followed by a mark, so it must end with a weight.
		if character = character[size:]; len(stored) == 0 && w.room < entryBits {
			return hard
		}
		l.writeWeights(&w, stored)
	}
	if w.isFull() {
		return hard
	}
	return entry(w.bits)<<8 | flags | entry(entryBits-w.room)
}

// loadPage builds the page of the character that text starts with, and reports
// whether that was missing.
func (l *level) loadPage(text []byte) bool {
	r, size := utf8.DecodeRune(text)
	if size < 2 || r >= pagedLimit || l.pages[r/64].Load() != nil {
		return false
	}
	p := new(page)
	var character [utf8.UTFMax]byte
	for i := range p {
		p[i] = l.entryOf(utf8.AppendRune(character[:0], r&^63+rune(i)))
	}
	l.pages[r/64].Store(p)
	return true
}

// writeCharacters writes from a mark on, and stops at the end of text, at a character
// that is hard or has no page, or when w is full. It returns the last mark, where it
// has stopped, and the room at the mark. It calls nothing, so that it keeps to the registers.
func (l *level) writeCharacters(w *window, text []byte, at int) (mark, stop, room int) {
	bits, room, mark := w.bits, w.room, at
	for uint(at) < uint(len(text)) {
		first, next := uint(text[at]), at+1
		e := l.bytes[first]
		if e&lead != 0 {
			// A page is built only for a valid character, so a wrong byte finds none.
			var number uint
			switch {
			case first < 0xe0:
				number = first & 0x1f
			case first < 0xf0 && next < len(text) && text[next]&0xc0 == 0x80:
				number, next = first&0x0f<<6|uint(text[next]&0x3f), next+1
				if number < 0x20 {
					number = 0
				}
			case first == 0xf0 && next+1 < len(text) && text[next]&0xf0 == 0x90 && text[next+1]&0xc0 == 0x80:
				number, next = uint(text[next]&0x3f)<<6|uint(text[next+1]&0x3f), next+2
			}
			p := l.pages[number%uint(len(l.pages))].Load()
			if p == nil || uint(next) >= uint(len(text)) || text[next]&0xc0 != 0x80 {
				break
			}
			e, next = p[text[next]&0x3f], next+1
		}
		stops := hard
		if uint(next) < uint(len(text)) {
			stops = entry(l.stops[text[next]])
		}
		if e&stops != 0 {
			break
		}
		size := e.size()
		if size > room {
			w.bits, w.room = bits<<(room&63)|e.value()>>((size-room)&63), -1
			return mark, at, room
		}
		bits, room, at = bits<<size|e.value(), room-size, next
		if size != 0 {
			mark = next
		}
	}
	w.bits, w.room = bits, room
	return mark, at, room
}

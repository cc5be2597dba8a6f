package collate

import "emsort/internal/kernel/ascii"

// write puts the weights of a part into w, from a mark on. It returns where the
// part ends; or, if w gets full, the place and the room of the last mark before.
func (l *level) write(w *window, text []byte, at int) (end, room int) {
	for !w.isFull() {
		var stop int
		at, stop, room = l.writeCharacters(w, text, at)
		if w.isFull() {
			break
		}
		if stop == len(text) || text[stop] == 0 && !l.alphabet.Ignored[0] {
			return stop, w.room
		}
		if l.bytes[text[stop]]&lead != 0 && l.loadPage(text[stop:]) {
			continue
		}
		next := l.writeElements(w, text, at, stop)
		if !w.isFull() {
			at = next
		}
	}
	return at, room
}

// writeElements is the plain twin of writeCharacters, and can write anything. From
// a mark, it gets past the element at stop, and returns the next mark or the end
// of the part.
func (l *level) writeElements(w *window, text []byte, at, stop int) int {
	if l.hasBackward {
		for at <= stop && !w.isFull() {
			at = l.writeRun(w, text, at)
			if _, goesOn := l.skipIgnored(text, at); !goesOn {
				break
			}
		}
		return at
	}
	for ignored, at := 0, stop; ; ignored++ {
		e, end, ok := l.element(text, at)
		if !ok {
			return end
		}
		if stored := l.weights(e, l.number); len(stored) > 0 {
			for ; l.countsPositions && ignored > 0 && !w.isFull(); ignored-- {
				w.put(l.of(weightSkip))
			}
			l.writeWeights(w, stored)
			return end
		}
		at = end
	}
}

func (l *level) writeWeights(w *window, stored []byte) {
	for len(stored) > 0 {
		first, size := firstWeight(stored)
		w.put(l.of(first))
		if stored = stored[size:]; l.countsPositions && len(stored) > 0 {
			w.put(l.of(weightJoin))
		}
	}
}

// writeRun writes, from a mark, any forward elements that are ignored, a run of
// backward ones, and the forward one after it. It returns where that ends.
//
// The run should come out last element first. strcoll takes the last, and finds
// the others by counting from the mark, and that has two quirks:
//
//  1. If a forward element follows, it counts one too few, and so loses the last
//     but one. That puts "1 L" before "1l".
//  2. It counts the ignored elements before the run as the run's, and so reads
//     them in the place of later ones.
func (l *level) writeRun(w *window, text []byte, start int) (end int) {
	var last element
	length := 0
	e, end, isFollowed := l.element(text, start)
	for ; isFollowed; e, end, isFollowed = l.element(text, end) {
		if l.isBackward(e, l.number) {
			last, length = e, length+1
		} else if length > 0 || len(l.weights(e, l.number)) > 0 {
			break
		}
	}
	if length > 0 {
		l.writeWeights(w, l.weights(last, l.number))
		l.writeReversed(w, text, start, length-1-int(ascii.Bit(isFollowed)))
	}
	if isFollowed {
		l.writeWeights(w, l.weights(e, l.number))
	}
	return end
}

// writeReversed writes n elements from a place, the last one first. Elements can
// be told apart only going forward, so a long run is halved until it is short.
func (l *level) writeReversed(w *window, text []byte, at, n int) {
	var elements [32]element
	if n <= 0 || w.isFull() {
		return
	}
	if n > len(elements) {
		middle := at
		for range n / 2 {
			_, middle, _ = l.element(text, middle)
		}
		l.writeReversed(w, text, middle, n-n/2)
		l.writeReversed(w, text, at, n/2)
		return
	}
	for i := range n {
		elements[n-1-i], at, _ = l.element(text, at)
	}
	for _, e := range elements[:n] {
		l.writeWeights(w, l.weights(e, l.number))
	}
}

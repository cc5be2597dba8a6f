package key

import "sync"

// shortText is the most that each worker has room of its own for.
const shortText = 16 << 10

// A Room is where the text of keys is put together. All the keys of an order can
// share one.
type Room struct {
	short sync.Pool
	// Workers take turns at long.
	turn sync.Mutex
	long []byte
}

// NewRoom takes a buffer for two of the longest elements that need room. Only what
// is used of it is touched. Any that are longer after all use the heap.
func NewRoom(long []byte) *Room { return &Room{long: long} }

func (r *Room) borrow(size int) *[]byte {
	if size > shortText {
		r.turn.Lock()
		if size > len(r.long) {
			r.long = make([]byte, size)
		}
		return &r.long
	}
	if room, ok := r.short.Get().(*[]byte); ok {
		return room
	}
	room := make([]byte, shortText)
	return &room
}

func (r *Room) giveBack(room *[]byte) {
	if room == &r.long {
		r.turn.Unlock()
		return
	}
	r.short.Put(room)
}

package compress

import (
	"fmt"

	"emsort/internal/budget"
)

const (
	// UsualWindow is the largest that zstd and xz use without an option.
	UsualWindow = 8 << 20
	// besideWindow is enough for the rest of such a decoder, and its buffers.
	besideWindow = 2 << 20
	usualNeed    = UsualWindow + besideWindow
	// LeastRoom decodes zstd's default level and bzip2.
	LeastRoom = 4 << 20
	// LeastWriteRoom encodes every format.
	LeastWriteRoom = 2 << 20
	// share is the part of M that codecs get without asking. It is their
	// buffers, and their reserve for frames that need more than the first.
	share = 8
	// A window may have windowShare, since an engine can do with the rest. Encoders
	// come after the windows, and have writeShare.
	windowShare, writeShare = budget.Whole / 2, budget.Whole / 4
)

// A Room is what one reader or writer may use.
type Room struct {
	// Bytes bounds its heap, which must come out of M.
	Bytes int
	// Reserve is the part of those that a reader uses for a window, but not for speed.
	Reserve int
	// Workers bounds the goroutines that it keeps busy.
	Workers int
	// M is the memory of the whole run, for the advice of a RoomError.
	M int64
}

// ReadRoom returns the bytes to set aside for reading inputs one after the
// other. need is the largest Content.Need that is known; inputs that could not
// be looked at, and later frames, are provided for. It is at most MostRoom.
func ReadRoom(m int64, need int) int {
	return min(max(need, usualNeed, int(m/share)), MostRoom(m))
}

// MostRoom returns the most that all the open readers may have together: what
// the largest window needs.
func MostRoom(m int64) int { return max(windowShare.Of(int(m))+besideWindow, LeastRoom) }

// WriteRoom returns the bytes to set aside for a writer.
func WriteRoom(m int64, workers int) int {
	const perWorker = 10 << 20 // the most that an encoder and its buffers can use
	return max(min(writeShare.Of(int(m)), workers*perWorker), LeastWriteRoom)
}

// A RoomError says that a frame's window is too large for the reader's Room.
type RoomError struct {
	Name   string
	Format Format
	Window int64
	// M is a memory in which it fits.
	M int64
}

// NewRoomError is for a frame with this window. It is given room if it is the
// first of a file that is read alone, and must find it in reserve otherwise.
func NewRoomError(name string, f Format, window int64, first bool, room Room) *RoomError {
	const mib = 1 << 20
	m := 2 * window
	if !first || m <= room.M || room.Bytes < MostRoom(room.M) {
		readers := max(room.M/share/int64(room.Bytes), 1)
		m = max(share*readers*(window+besideWindow), 2*room.M)
	}
	return &RoomError{Name: name, Format: f, Window: window, M: (m + mib - 1) / mib * mib}
}

func (e *RoomError) Error() string {
	return fmt.Sprintf("%s: its %s window of %s needs -M %s", e.Name, e.Format, budget.FormatSize(e.Window), budget.FormatSize(e.M))
}

package inherit

// A stack doubles as it is needed, and each time the runtime reads the program's
// tables for every frame on it. Growing the first once, while it has hardly any,
// saves a short run a few percent of its time.
func init() { growStack(0) }

//go:noinline
func growStack(i int) byte {
	if i == 0 {
		return 0 // the frame has been made room for, and need not be touched
	}
	var frame [12 << 10]byte
	return frame[i]
}

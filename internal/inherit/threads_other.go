//go:build !linux

package inherit

// spareTasks returns most: only on Linux do threads count against ulimit -u.
func spareTasks(most int) int { return most }

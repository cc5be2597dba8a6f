//go:build !linux

package inherit

import "golang.org/x/sys/unix"

// noAccess is the least access that a file can be opened with.
const noAccess = unix.O_RDONLY

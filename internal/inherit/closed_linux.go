package inherit

import "golang.org/x/sys/unix"

// noAccess opens a file for neither reading nor writing.
const noAccess = unix.O_PATH

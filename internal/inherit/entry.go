//go:build amd64 || arm64

package inherit

// entry is for the linker's -E, and is never called.
func entry() //nolint:unused // see above

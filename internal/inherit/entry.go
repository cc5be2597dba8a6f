//go:build amd64 || arm64

package inherit

// entry is for the linker's -E, and is never called. On Linux it runs
// beforeRuntime first.
func entry() //nolint:unused // see above

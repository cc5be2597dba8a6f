//go:build !(amd64 || arm64 || riscv64 || ppc64le || loong64)

package budget

// Stop the build where the views in cast.go would give wrong keys.
var _ = emsortNeedsA64BitLittleEndianMachine

package table

import (
	"emsort/internal/codec"
	"emsort/internal/kernel/ram"
)

// A table is the Codec: what its readers and writers share.
type table struct {
	options Options
	env     codec.Env
	kind    ram.Kind

	// The first input that is not empty settles these.
	settled bool
	layout
	columns []column
	checker checker
	// rowBytes is the mean size of the first rows.
	rowBytes float64

	// head holds the start of that input, and so the preamble.
	head  []byte
	carry carry

	dropped      int64
	firstDropped string
}

package process

import (
	"os"

	"emsort/internal/blockfile"
	"emsort/internal/key/sortkey"
)

// Seed returns the seed for -R: from the file of --random-source, or a fresh
// one if source is nil.
func Seed(source *string) (seed sortkey.Seed, err error) {
	if source == nil {
		return sortkey.NewSeed(), nil
	}
	file, err := os.Open(*source)
	if err == nil {
		defer func() { _ = file.Close() }() // it is only read
		seed, err = sortkey.ReadSeed(file)
	}
	return seed, blockfile.Failure(*source, "cannot read", err)
}

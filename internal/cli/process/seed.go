package process

import (
	"errors"
	"fmt"
	"os"

	"emsort/internal/key/sortkey"
)

// Seed returns the seed for -R: from the file of --random-source, or a fresh
// one if source is nil.
func Seed(source *string) (sortkey.Seed, error) {
	if source == nil {
		return sortkey.NewSeed(), nil
	}
	file, err := os.Open(*source)
	if err != nil {
		return sortkey.Seed{}, cannotRead(*source, err)
	}
	defer func() { _ = file.Close() }() // it is only read
	seed, err := sortkey.ReadSeed(file)
	if err != nil {
		return seed, cannotRead(*source, err)
	}
	return seed, nil
}

func cannotRead(name string, err error) error {
	if path, ok := errors.AsType[*os.PathError](err); ok {
		err = path.Err
	}
	return fmt.Errorf("%s: cannot read: %w", name, err)
}

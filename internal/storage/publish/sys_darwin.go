package publish

import (
	"errors"
	"os"
)

func restrictions(string) (appendOnly, mounted bool) { return false, false }
func unshare(*os.File, int64) error                  { return errors.ErrUnsupported }
func hasOtherOpeners(*os.File) (has, known bool)     { return false, false }
func overwritesInPlace(*os.File) bool                { return false }
func copyFlags(_, _ *os.File) bool                   { return true }
func createInMemory() (*os.File, error)              { return nil, errors.ErrUnsupported }

package publish

import (
	"errors"
	"os"
)

func restrictions(string) (appendOnly, mounted bool) { return false, false }
func unshare(*os.File, int64) error                  { return errors.ErrUnsupported }

package process

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"emsort/internal/job"
)

// ReadNames reads the list of --files0-from: file names, each ended by NUL.
func ReadNames(list string) (names []string, err error) {
	var data []byte
	if list == job.Stdio {
		data, err = io.ReadAll(os.Stdin)
	} else {
		data, err = os.ReadFile(list)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: cannot read: %w", list, errors.Unwrap(err))
	}
	if len(data) == 0 {
		return nil, fmt.Errorf("%s: it names no input", list)
	}
	names = strings.Split(string(bytes.TrimSuffix(data, []byte{0})), "\x00")
	for i, name := range names {
		if name == "" || name == job.Stdio {
			return nil, fmt.Errorf("%s:%d: %q cannot be a file name here", list, i+1, name)
		}
	}
	return names, nil
}

package process

import (
	"bytes"
	"fmt"
	"os"
	"strings"

	"emsort/internal/blockfile"
	"emsort/internal/job"
)

// ReadNames reads the list of --files0-from: file names, each ended by NUL.
func ReadNames(list string) (names []string, err error) {
	var data []byte
	if list == job.Stdio {
		data, err = readStdin()
	} else {
		data, err = os.ReadFile(list)
	}
	if err != nil {
		return nil, blockfile.Failure(list, "cannot read", err)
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

// readStdin reads to the end, even if the descriptor turns non-blocking.
func readStdin() (data []byte, err error) {
	stdin, buf := blockfile.System{}.Adopt(os.Stdin), make([]byte, 32<<10)
	for {
		n, err := stdin.ReadAt(buf, blockfile.Sequential)
		if n == 0 || err != nil {
			return data, err
		}
		data = append(data, buf[:n]...)
	}
}

// Package gnu has what both programs know of GNU sort's command line: its options,
// and the rules for repeating them. Each program words its own complaints.
package gnu

import (
	"errors"
	"strings"

	"emsort/internal/cli/getopt"
	"emsort/internal/job"
	"emsort/internal/key/sortkey"
)

// Options lists GNU sort's options.
func Options() []getopt.Option {
	list := []getopt.Option{
		{Long: "batch-size", Value: getopt.Required},
		{Short: 'S', Long: "buffer-size", Value: getopt.Required},
		{Short: 'c'},
		{Short: 'C'},
		{Long: "check", Value: getopt.Optional},
		{Long: "compress-program", Value: getopt.Required},
		{Long: "debug"},
		{Short: 't', Long: "field-separator", Value: getopt.Required},
		{Long: "files0-from", Value: getopt.Required},
		{Long: "help"},
		{Short: 'k', Long: "key", Value: getopt.Required},
		{Short: 'm', Long: "merge"},
		{Short: 'o', Long: "output", Value: getopt.Required},
		{Long: "parallel", Value: getopt.Required},
		{Long: "random-source", Value: getopt.Required},
		{Long: "sort", Value: getopt.Required},
		{Short: 's', Long: "stable"},
		{Short: 'T', Long: "temporary-directory", Value: getopt.Required},
		{Short: 'u', Long: "unique"},
		{Long: "version"},
		{Short: 'y', Value: getopt.Required},
		{Short: 'z', Long: "zero-terminated"},
	}
	for _, name := range sortkey.Names {
		list = append(list, getopt.Option{Short: name.Letter, Long: name.Flag})
	}
	return list
}

// SetOnce sets an option that may be repeated only with the same value. Otherwise
// it fails with the complaint.
func SetOnce(option **string, value, complaint string) error {
	if *option != nil && **option != value {
		return errors.New(complaint)
	}
	*option = &value
	return nil
}

// A Mode is -m, -c and -C.
type Mode struct {
	Merge bool
	// Check is 'c', 'C' or 0.
	Check byte
}

// SetCheck takes -c or -C, and fails with the complaint after the other.
func (m *Mode) SetCheck(letter byte, complaint string) error {
	if m.Check != 0 && m.Check != letter {
		return errors.New(complaint)
	}
	m.Check = letter
	return nil
}

// Task returns the job that is asked for.
func (m Mode) Task() job.Task {
	switch {
	case m.Check != 0:
		return job.Checking
	case m.Merge:
		return job.Merging
	}
	return job.Sorting
}

// CheckWords are the values of --check. The first means -c, and the others -C.
var CheckWords = []string{"diagnose-first", "quiet", "silent"}

// CheckLetter returns the option that a value of --check, or its start, stands for.
func CheckLetter(word string) (byte, error) {
	for i, full := range CheckWords {
		if word != "" && strings.HasPrefix(full, word) {
			return "cCC"[i], nil
		}
	}
	return 0, errors.New("use diagnose-first, quiet or silent")
}

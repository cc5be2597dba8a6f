package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"emsort/internal/blockfile"
	"emsort/internal/cli/getopt"
	"emsort/internal/cli/process"
	"emsort/internal/job"
)

// extrasVariable holds emsort's own flags, since the command line is GNU's.
const extrasVariable = "EMSORT_OPTIONS"

var extraOptions = []getopt.Option{
	{Short: 'M', Long: "memory", Value: getopt.Required},
	{Short: 'B', Long: "block-size", Value: getopt.Required},
	{Long: "algo", Value: getopt.Required},
	{Long: "direct", Value: getopt.Required},
	{Long: "textbook"},
	{Long: "stats", Value: getopt.Optional},
	{Long: "stats-file", Value: getopt.Required},
}

// parseExtras applies the flags in text to res and report.
func parseExtras(text string, res *job.Resources, report *process.Reporting) error {
	res.Algo, res.Direct = job.Auto, blockfile.DirectAuto
	words, err := splitWords(text)
	if err != nil {
		return err
	}
	for scanner := getopt.NewScanner(extraOptions, words); ; {
		arg, err := scanner.Next()
		switch {
		case err == io.EOF:
			return nil
		case err != nil:
			return err
		case arg.IsOperand():
			return fmt.Errorf("'%s' is no option", arg.Value)
		}
		if err := setExtra(arg, res, report); err != nil {
			return fmt.Errorf("--%s '%s': %w", arg.Long, arg.Value, err)
		}
	}
}

func setExtra(arg getopt.Arg, res *job.Resources, report *process.Reporting) (err error) {
	switch arg.Long {
	case "memory":
		res.Memory, err = process.ParseSize(arg.Value)
	case "block-size":
		res.Block, err = process.ParseSize(arg.Value)
	case "algo":
		res.Algo, err = choose(arg.Value, job.Algos)
	case "direct":
		res.Direct, err = choose(arg.Value, blockfile.DirectModes)
	case "textbook":
		res.Textbook = true
	case "stats":
		report.Style = "text"
		if arg.HasValue {
			report.Style, err = choose(arg.Value, process.ReportStyles)
		}
	case "stats-file":
		report.File = arg.Value
	}
	return err
}

func choose[T ~string](word string, words []T) (T, error) {
	if !slices.Contains(words, T(word)) {
		return "", fmt.Errorf("use one of %v", words)
	}
	return T(word), nil
}

// splitWords cuts text at blanks, except between a pair of single or double quotes.
func splitWords(text string) (words []string, err error) {
	const blanks = " \t\n"
	for text = strings.TrimLeft(text, blanks); text != ""; text = strings.TrimLeft(text, blanks) {
		var word strings.Builder
		for text != "" && !strings.Contains(blanks, text[:1]) {
			part, rest, closed := text[:1], text[1:], true
			if part == "'" || part == `"` {
				part, rest, closed = strings.Cut(rest, part)
			}
			if !closed {
				return nil, errors.New("a quote is not closed")
			}
			word.WriteString(part)
			text = rest
		}
		words = append(words, word.String())
	}
	return words, nil
}

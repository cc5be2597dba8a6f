package process

import (
	"errors"
	"os"
	"slices"

	"emsort/internal/inherit"
	"emsort/internal/job"
)

// SettleStreams readies the standard input and output for a run that reads
// inputs and writes output, or the standard output if that is nil. Under a low
// ulimit -n it frees those that neither the run nor its report will use.
func SettleStreams(inputs []string, output *string, report Reporting) error {
	names := slices.Concat(inputs, []string{report.File})
	if output != nil {
		names = append(names, *output)
	}
	readsStdin := slices.Contains(inputs, job.Stdio)
	if readsStdin && output != nil && inherit.MayBeClosed() && HoldsData(*output) {
		return errors.New("-: cannot read: the standard input seems to be closed; for an empty input, use </dev/null")
	}
	if !readsStdin {
		inherit.Spare(os.Stdin, names)
	}
	if output != nil {
		inherit.Spare(os.Stdout, names)
	}
	return nil
}

// HoldsData reports whether name is a regular file that is not empty.
func HoldsData(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.Mode().IsRegular() && info.Size() > 0
}

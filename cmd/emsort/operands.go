package main

import (
	"fmt"
	"os"

	"emsort/internal/job"
	"emsort/internal/process"
)

// operands applies the operand rules to spec. `sort a b` reads two files and
// `emsort a b` writes the second, and that must never cost anyone a file.
func (s *sortFlags) operands(f flags, args []string, spec *job.Spec) (inOut bool, err error) {
	spec.Inputs, spec.Output = args, s.output
	changed := f.Flags().Changed
	switch {
	case changed("files0-from"):
		if len(args) > 0 {
			return false, fmt.Errorf("extra operand %q: --files0-from names all the inputs", args[0])
		}
		spec.Inputs, err = process.ReadNames(s.filesFrom)
	case len(args) == 0:
		spec.Inputs = []string{job.Stdio}
	case len(args) == 1 || s.data.isLineMode() || s.merge || s.check != "" || s.output != nil:
	case len(args) == 2:
		if spec.Inputs = args[:1]; args[1] != job.Stdio {
			spec.Output = &args[1]
		}
		if !s.explain {
			err = checkReplace(f, args[0], args[1])
		}
		return true, err
	default:
		err = fmt.Errorf("%d operands, and no way to tell if the last is the output; name the output with -o, as in -o /dev/stdout", len(args))
	}
	return false, err
}

// checkReplace refuses IN OUT on a line that could have been meant for sort.
func checkReplace(f flags, in, out string) error {
	info, err := os.Stat(out)
	changed := f.Flags().Changed
	if out == job.Stdio || err != nil || !info.Mode().IsRegular() || info.Size() == 0 || changed("algo") || changed("memory") || changed("block-size") {
		return nil
	}
	a, b := job.ShellQuote(in), job.ShellQuote(out)
	return fmt.Errorf("%s: will not overwrite it; to replace it, use: emsort -o %s %s; to sort both files, use: emsort -o OUT %s %s", out, b, a, a, b)
}

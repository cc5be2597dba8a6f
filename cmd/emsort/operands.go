package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"emsort/internal/cli/gnu"
	"emsort/internal/cli/process"
	"emsort/internal/codec"
	"emsort/internal/job"
)

// spec returns the data, inputs and output of a command line. `sort a b` reads two files
// and `emsort a b` writes the second, and that must never cost anyone a file.
func (s *sortFlags) spec(f flags, args []string, note func(string)) (spec job.Spec, err error) {
	spec.Inputs, spec.Output = args, s.output
	if spec.Data, err = s.data.options(f, note); err != nil {
		return spec, err
	}
	flag, value := detachedValue(f, args)
	if _, err := os.Lstat(value); flag != "" && err != nil {
		return spec, fmt.Errorf("%s: no such file; to give --%s a value, write --%[2]s=%[1]s", value, flag)
	}
	switch {
	case f.Flags().Changed("files0-from"):
		if len(args) > 0 {
			return spec, fmt.Errorf("extra operand %q: --files0-from names all the inputs", args[0])
		}
		spec.Inputs, err = process.ReadNames(s.filesFrom)
	case len(args) == 0:
		spec.Inputs = []string{job.Stdio}
	case len(args) == 1 || s.data.isLineMode() || s.mode != gnu.Mode{} || s.output != nil:
	case isInputDescriptor(args[len(args)-1]):
	case len(args) == 2:
		if spec.Inputs = args[:1]; args[1] != job.Stdio {
			spec.Output = &args[1]
		}
		if !s.explain {
			err = checkReplace(f, args)
		}
		s.report.Style, s.report.lastNote = cmp.Or(s.report.Style, "text"), inOutNote(args[0], args[1])
	default:
		err = fmt.Errorf("%d operands, and no way to tell if the last is the output; name the output with -o, as in -o /dev/stdout", len(args))
	}
	return spec, err
}

// detachedValue finds an operand that looks like the value of the flag before it,
// as in `--header 1`. A flag that can stand alone takes its value only after "=".
func detachedValue(f flags, args []string) (flag, value string) {
	for _, g := range f.given() {
		if !g.isBare() || g.operandsBefore >= len(args) {
			continue
		}
		next := args[g.operandsBefore]
		_, notNumber := strconv.ParseUint(next, 10, 64)
		if g.Name == "header" && notNumber == nil ||
			g.Name == "stats" && slices.Contains(process.ReportStyles, next) ||
			g.Name == "check" && slices.Contains(gnu.CheckWords, next) {
			return g.Name, next
		}
	}
	return "", ""
}

// isInputDescriptor reports whether name stands for the standard input, or for a
// descriptor that is open only for reading, as a shell's <(…) is.
func isInputDescriptor(name string) bool {
	if name == "/dev/stdin" {
		return true
	}
	for _, dir := range []string{"/dev/fd/", "/proc/self/fd/"} {
		number, found := strings.CutPrefix(name, dir)
		if fd, err := strconv.ParseUint(number, 10, 31); found && err == nil {
			mode, err := unix.FcntlInt(uintptr(fd), unix.F_GETFL, 0)
			return err == nil && mode&unix.O_ACCMODE == unix.O_RDONLY
		}
	}
	return false
}

// checkReplace refuses IN OUT on a line that could have been meant for sort.
func checkReplace(f flags, args []string) error {
	in, out := args[0], args[1]
	notForSort := slices.ContainsFunc([]string{"algo", "memory", "block-size", "workers"}, f.Flags().Changed)
	if out == job.Stdio || !process.HoldsData(out) || notForSort {
		return nil
	}
	if _, err := os.Stat(in); in != job.Stdio && err != nil {
		return nil // the run fails on that, which is the better message
	}
	if flag, value := detachedValue(f, args); flag != "" {
		return fmt.Errorf("%s: will not overwrite it; to give --%s a value, write --%[2]s=%[3]s; to name the file, write ./%[3]s", out, flag, value)
	}
	command := "emsort"
	for _, g := range f.given() {
		command += " " + codec.ShellQuote(g.word())
	}
	a, b := quoteOperand(in), quoteOperand(out)
	return fmt.Errorf("%s: will not overwrite it; to replace it, use: %s -o %s %s; to sort both files, use: %s -o OUT %s %s", out, command, b, a, command, a, b)
}

// quoteOperand spells a file's name so that neither a shell nor emsort takes it
// for anything else.
func quoteOperand(name string) string {
	if name != job.Stdio && strings.HasPrefix(name, "-") {
		name = "./" + name
	}
	return codec.ShellQuote(name)
}

// inOutNote returns what to say once IN OUT has succeeded, to a user who may have
// meant both as inputs. It must be called before the run.
func inOutNote(in, out string) string {
	stdin, _ := os.Stdin.Stat()
	inInfo, _ := os.Stat(in)
	if in == job.Stdio {
		inInfo = stdin
	}
	if out == job.Stdio {
		fed := stdin != nil && (stdin.Mode()&(os.ModeNamedPipe|os.ModeSocket) != 0 || stdin.Mode().IsRegular())
		if fed && !os.SameFile(stdin, inInfo) {
			return "the standard input was not read: in IN OUT, a last - is the standard output; to read both, add -o /dev/stdout"
		}
		return ""
	}
	if outInfo, _ := os.Stat(out); process.HoldsData(out) && !os.SameFile(inInfo, outInfo) {
		return fmt.Sprintf("%s was the output, and its old data has been replaced; only %s was read", out, in)
	}
	return ""
}

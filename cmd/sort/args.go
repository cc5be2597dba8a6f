package main

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"emsort/internal/cli/getopt"
	"emsort/internal/cli/gnu"
	"emsort/internal/cli/process"
	"emsort/internal/job"
	"emsort/internal/key/sortkey"
)

// A command is what a command line asks for.
type command struct {
	order  sortkey.Options
	wishes process.Wishes
	inputs []string
	// These are nil unless they are given.
	output, filesFrom, randomSource, compressProgram *string
	mode                                             gnu.Mode
	unique, zeroTerminated, debug                    bool
	// small is set once the inputs have been found so.
	small bool
	// text, if set, is all there is to do: print the help or the version.
	text string
}

// A parser fills in a command.
type parser struct {
	command
	scanner *getopt.Scanner
	// strict is POSIXLY_CORRECT: the first file ends the options.
	strict bool
	// traditional allows +POS without -POS, and -o after a file even if strict.
	traditional bool
}

// parse reads the arguments after the program's name. It opens no file.
func parse(args []string) (*command, error) {
	p := &parser{scanner: getopt.NewScanner(gnu.Options(), args)}
	p.order = sortkey.Options{Separator: sortkey.NoSeparator}
	_, p.strict = os.LookupEnv("POSIXLY_CORRECT")
	// POSIX 2001 alone forbade the traditional forms.
	edition, err := strconv.Atoi(os.Getenv("_POSIX2_VERSION"))
	p.traditional = err != nil || edition < 200112 || edition >= 200809

	for p.text == "" {
		err := p.step()
		if err == io.EOF {
			return &p.command, p.finish()
		}
		if err != nil {
			return nil, err
		}
	}
	return &p.command, nil
}

// step takes one argument, or returns io.EOF.
func (p *parser) step() error {
	if rest := p.scanner.Rest(); p.strict && len(p.inputs) > 0 && len(rest) > 0 && !p.isLateOutput(rest) {
		p.inputs = append(p.inputs, rest[0])
		p.scanner.Skip()
		return nil
	}
	arg, err := p.scanner.Next()
	switch {
	case err == io.EOF:
		return err
	case err != nil:
		return fmt.Errorf("%w; see sort --help", err)
	case arg.IsOperand():
		return p.operand(arg.Value)
	case arg.Short != 0:
		return p.shortOption(arg)
	}
	return p.longOption(arg)
}

func (p *parser) isLateOutput(rest []string) bool {
	return p.traditional && p.mode.Check == 0 && strings.HasPrefix(rest[0], "-o") && (len(rest[0]) > 2 || len(rest) > 1)
}

// operand takes a file, or an obsolete key: +POS1, and -POS2 if that is next.
func (p *parser) operand(word string) error {
	start, hasPlus := strings.CutPrefix(word, "+")
	if !hasPlus || p.scanner.Ended() {
		p.inputs = append(p.inputs, word)
		return nil
	}
	rest := p.scanner.Rest()
	hasEnd := len(rest) > 0 && len(rest[0]) > 1 && rest[0][0] == '-' && isNumber(rest[0][1:2])
	p.traditional = p.traditional || hasEnd && !p.strict
	key, err := sortkey.ParseOldStart(start)
	if err != nil || !p.traditional {
		p.inputs = append(p.inputs, word)
		return nil
	}
	if hasEnd {
		p.scanner.Skip()
		if err := key.ParseOldEnd(rest[0][1:]); err != nil {
			return fmt.Errorf("invalid field specification '%s': %w", rest[0], err)
		}
	}
	p.order.Keys = append(p.order.Keys, key)
	return nil
}

// shortOption takes an option that has a letter, in either spelling.
func (p *parser) shortOption(arg getopt.Arg) error {
	switch arg.Short {
	case 'c', 'C':
		return p.setCheck(arg.Short)
	case 'k':
		key, err := sortkey.ParseKey(arg.Value)
		if err != nil {
			return fmt.Errorf("invalid field specification '%s': %w", arg.Value, err)
		}
		p.order.Keys = append(p.order.Keys, key)
	case 'm':
		p.mode.Merge = true
	case 'o':
		return gnu.SetOnce(&p.output, arg.Value, "multiple output files specified")
	case 's':
		p.order.Stable = true
	case 'S':
		return setBufferSize(&p.wishes, arg.Value)
	case 't':
		return p.order.SetSeparator(arg.Value)
	case 'T':
		p.wishes.TempDirs = append(p.wishes.TempDirs, arg.Value)
	case 'u':
		p.unique, p.order.Stable = true, true
	case 'y': // Solaris's memory size, which may be left out
		if arg.Apart && !isNumber(arg.Value) {
			p.scanner.Back()
		}
	case 'z':
		p.zeroTerminated = true
	default:
		p.order.Global.Set(arg.Short)
	}
	return nil
}

// longOption takes an option that has no letter.
func (p *parser) longOption(arg getopt.Arg) (err error) {
	switch arg.Long {
	case "batch-size":
		return checkBatchSize(arg.Value)
	case "check":
		if !arg.HasValue {
			return p.setCheck('c')
		}
		letter, err := gnu.CheckLetter(arg.Value)
		if err != nil {
			return badWord{fmt.Errorf("invalid argument '%s' for '--check': %w", arg.Value, err)}
		}
		return p.setCheck(letter)
	case "compress-program":
		return gnu.SetOnce(&p.compressProgram, arg.Value, "multiple compress programs specified")
	case "debug":
		p.debug = true
	case "files0-from":
		p.filesFrom = &arg.Value
	case "help":
		p.text = helpText()
	case "parallel":
		p.wishes.Workers, err = parseParallel(arg.Value)
	case "random-source":
		return gnu.SetOnce(&p.randomSource, arg.Value, "multiple random sources specified")
	case "sort":
		if err := p.order.Global.SetWord(arg.Value); err != nil {
			return badWord{fmt.Errorf("invalid argument '%s' for '--sort': %w", arg.Value, err)}
		}
	case "version":
		p.text = versionText()
	}
	return err
}

// A badWord is an unknown value of --sort or --check. GNU sort gives it an exit
// status of its own.
type badWord struct{ error }

const exitBadWord = 1

func (c *command) setCheck(letter byte) error {
	return c.mode.SetCheck(letter, "options '-cC' are incompatible")
}

// finish checks the options against each other.
func (c *command) finish() error {
	switch {
	case c.filesFrom != nil && len(c.inputs) > 0:
		return fmt.Errorf("extra operand '%s': file operands cannot be combined with --files0-from", c.inputs[0])
	case c.mode.Check != 0 && c.output != nil:
		return fmt.Errorf("options '-%co' are incompatible", c.mode.Check)
	case len(c.inputs) == 0:
		c.inputs = []string{job.Stdio}
	}
	return c.order.Check()
}

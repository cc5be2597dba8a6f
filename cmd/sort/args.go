package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"emsort/internal/cli/getopt"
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
	// check is 'c', 'C' or 0.
	check                                byte
	merge, unique, zeroTerminated, debug bool
	// small is set once the inputs have been found so.
	small bool
	// text, if set, is all there is to do: print the help or the version.
	text string
}

// options lists GNU sort's options.
func options() []getopt.Option {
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
	p := &parser{scanner: getopt.NewScanner(options(), args)}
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
	return p.traditional && p.check == 0 && strings.HasPrefix(rest[0], "-o") && (len(rest[0]) > 2 || len(rest) > 1)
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
		p.merge = true
	case 'o':
		return setOnce(&p.output, arg.Value, "output files")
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
		quiet, err := process.IsQuietCheck(arg.Value)
		switch {
		case arg.HasValue && err != nil:
			return badWord{fmt.Errorf("invalid argument '%s' for '--check': %w", arg.Value, err)}
		case quiet:
			return p.setCheck('C')
		}
		return p.setCheck('c')
	case "compress-program":
		return setOnce(&p.compressProgram, arg.Value, "compress programs")
	case "debug":
		p.debug = true
	case "files0-from":
		p.filesFrom = &arg.Value
	case "help":
		p.text = helpText()
	case "parallel":
		p.wishes.Workers, err = parseParallel(arg.Value)
	case "random-source":
		return setOnce(&p.randomSource, arg.Value, "random sources")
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
	if c.check != 0 && c.check != letter {
		return errors.New("options '-cC' are incompatible")
	}
	c.check = letter
	return nil
}

// setOnce sets an option that may be repeated only with the same value.
func setOnce(option **string, value, plural string) error {
	if *option != nil && **option != value {
		return fmt.Errorf("multiple %s specified", plural)
	}
	*option = &value
	return nil
}

// finish checks the options against each other.
func (c *command) finish() error {
	switch {
	case c.filesFrom != nil && len(c.inputs) > 0:
		return fmt.Errorf("extra operand '%s': file operands cannot be combined with --files0-from", c.inputs[0])
	case c.check != 0 && c.output != nil:
		return fmt.Errorf("options '-%co' are incompatible", c.check)
	case len(c.inputs) == 0:
		c.inputs = []string{job.Stdio}
	}
	return c.order.Check()
}

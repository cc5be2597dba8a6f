package main

import (
	"os"

	"github.com/spf13/pflag"
)

// A givenFlag is one use of a flag on the command line.
type givenFlag struct {
	*pflag.Flag
	value string
	// operandsBefore counts the operands to its left.
	operandsBefore int
}

// given returns the flags of the command line, in order and with repeats.
func (f flags) given() (given []givenFlag) {
	set := f.Flags()
	// The line has been parsed once, so it has no error, and this sets nothing.
	_ = set.ParseAll(os.Args[1:], func(flag *pflag.Flag, value string) error {
		given = append(given, givenFlag{flag, value, set.NArg()})
		return nil
	})
	return given
}

// isBare reports whether the flag means what it does with no value.
func (g givenFlag) isBare() bool { return g.NoOptDefVal != "" && g.value == g.NoOptDefVal }

// word spells the flag as one argument.
func (g givenFlag) word() string {
	if g.isBare() {
		return flagName(g.Flag)
	}
	return "--" + g.Name + "=" + g.value
}

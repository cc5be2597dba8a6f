package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"emsort/internal/cli/process"
)

// A parsed is a flag whose value goes through a function.
type parsed struct {
	kind string
	set  func(string) error
}

func (p *parsed) String() string     { return "" }
func (p *parsed) Type() string       { return p.kind }
func (p *parsed) Set(s string) error { return p.set(s) }

// flags defines the flags of one command.
type flags struct{ *cobra.Command }

func (f flags) parsed(name, short, kind, usage string, set func(string) error) {
	f.Flags().VarP(&parsed{kind: kind, set: set}, name, short, usage)
}

// word is parsed for a value that is no file's name. Completion offers the words.
func (f flags) word(name, short, kind, usage string, set func(string) error, words ...string) {
	f.parsed(name, short, kind, usage, set)
	_ = f.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)) // fails only for an unknown name
}

// optional lets a flag stand without =VALUE, which then means value.
func (f flags) optional(name, value string) { f.Flags().Lookup(name).NoOptDefVal = value }

// choice defines a flag that takes one of some words, which completion knows.
func choice[T ~string](f flags, p *T, name string, words []T, usage string) {
	var names []string
	for _, w := range words {
		names = append(names, string(w))
	}
	list := strings.Join(names, ", ")
	f.word(name, "", "WORD", usage+": "+list, func(s string) error {
		if *p = T(s); !slices.Contains(words, *p) {
			return errors.New("use one of " + list)
		}
		return nil
	}, names...)
	f.Flags().Lookup(name).DefValue = string(*p)
}

// count defines a flag that takes a whole number of at least least.
func (f flags) count(p *int, name string, least int, usage string) {
	f.word(name, "", "N", usage, func(s string) (err error) {
		*p, err = parseCount(s, least)
		return err
	})
}

func parseCount(s string, least int) (int, error) {
	n, err := strconv.Atoi(s)
	if err != nil || n < least || n > 1<<40 {
		return 0, fmt.Errorf("use a whole number of at least %d", least)
	}
	return n, nil
}

// size defines a flag that takes a size above zero.
func (f flags) size(p *int64, name, short, usage string) {
	f.word(name, short, "SIZE", usage, func(s string) (err error) {
		*p, err = process.ParseSize(s)
		return err
	})
}

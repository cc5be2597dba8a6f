// Package getopt reads a command line as GNU's getopt_long does when it returns
// operands in order: short options bundle, long ones abbreviate, and "--" ends
// the options. It gives one argument at a time, so that the caller can apply
// rules that depend on what is next to what.
package getopt

import (
	"fmt"
	"io"
	"slices"
	"strings"
)

// Need says whether an option takes a value.
type Need int

// Only a long option can have an Optional value, and only after "=".
const (
	None Need = iota
	Required
	Optional
)

// An Option has a short name, a long name, or both.
type Option struct {
	Short byte
	Long  string
	Value Need
}

// An Arg is an option with its value, or an operand.
type Arg struct {
	// Option is the zero Option for an operand, which is in Value.
	Option
	Value    string
	HasValue bool
	// Apart says that the value was a word of its own.
	Apart bool
}

// IsOperand reports whether a is no option.
func (a Arg) IsOperand() bool { return a.Option == Option{} }

// A Scanner goes through the words of a command line.
type Scanner struct {
	options []Option
	words   []string
	// next is the first word not yet begun, and bundle is what is left of the one before.
	next   int
	bundle string
	ended  bool
}

// NewScanner returns a Scanner for the words after the program's name.
func NewScanner(options []Option, words []string) *Scanner {
	return &Scanner{options: options, words: words}
}

// Rest returns the words that are not used up, starting with a bundle that is
// partly read.
func (s *Scanner) Rest() []string {
	if s.bundle != "" {
		return s.words[s.next-1:]
	}
	return s.words[s.next:]
}

// Skip drops the first word of Rest.
func (s *Scanner) Skip() {
	if s.bundle == "" {
		s.next++
	}
	s.bundle = ""
}

// Back has a value that stood Apart read again.
func (s *Scanner) Back() { s.next-- }

// Ended reports whether "--" has been passed.
func (s *Scanner) Ended() bool { return s.ended }

// Next returns the next argument, or io.EOF.
func (s *Scanner) Next() (Arg, error) {
	if s.bundle != "" {
		return s.short()
	}
	if s.next == len(s.words) {
		return Arg{}, io.EOF
	}
	word := s.words[s.next]
	s.next++
	switch {
	case s.ended || len(word) < 2 || word[0] != '-':
		return Arg{Value: word}, nil
	case word == "--":
		s.ended = true
		return s.Next()
	case word[1] == '-':
		return s.long(word[2:])
	}
	s.bundle = word[1:]
	return s.short()
}

func (s *Scanner) short() (Arg, error) {
	name := s.bundle[:1]
	s.bundle = s.bundle[1:]
	i := slices.IndexFunc(s.options, func(o Option) bool { return o.Short == name[0] })
	if i < 0 {
		return Arg{}, fmt.Errorf("invalid option -- '%s'", name)
	}
	option, attached := s.options[i], s.bundle
	if option.Value != Required {
		return Arg{Option: option}, nil
	}
	s.bundle = ""
	switch {
	case attached != "":
		return Arg{Option: option, Value: attached, HasValue: true}, nil
	case s.next == len(s.words):
		return Arg{}, fmt.Errorf("option requires an argument -- '%s'", name)
	}
	return s.withNextWord(option), nil
}

func (s *Scanner) long(text string) (Arg, error) {
	name, value, hasValue := strings.Cut(text, "=")
	option, err := Find(s.options, name)
	switch {
	case err != nil:
		return Arg{}, err
	case hasValue && option.Value == None:
		return Arg{}, fmt.Errorf("option '--%s' doesn't allow an argument", option.Long)
	case hasValue || option.Value != Required:
		return Arg{Option: option, Value: value, HasValue: hasValue}, nil
	case s.next == len(s.words):
		return Arg{}, fmt.Errorf("option '--%s' requires an argument", option.Long)
	}
	return s.withNextWord(option), nil
}

func (s *Scanner) withNextWord(option Option) Arg {
	s.next++
	return Arg{Option: option, Value: s.words[s.next-1], HasValue: true, Apart: true}
}

// Find returns the option with that long name, or the only one that starts so.
func Find(options []Option, name string) (found Option, err error) {
	var candidates []string
	for _, option := range options {
		switch {
		case option.Long == "":
		case option.Long == name:
			return option, nil
		case strings.HasPrefix(option.Long, name):
			found, candidates = option, append(candidates, "'--"+option.Long+"'")
		}
	}
	switch len(candidates) {
	case 0:
		return Option{}, fmt.Errorf("unrecognized option '--%s'", name)
	case 1:
		return found, nil
	}
	return Option{}, fmt.Errorf("option '--%s' is ambiguous; possibilities: %s", name, strings.Join(candidates, " "))
}

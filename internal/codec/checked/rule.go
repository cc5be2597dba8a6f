package checked

import (
	"fmt"

	"emsort/internal/codec"
	"emsort/internal/kernel/order"
	"emsort/internal/key"
	"emsort/internal/key/sortkey"
)

// A Rule is what one key asks of every line. Its methods are those of a
// key.Validator, for whole lines without their terminators.
type Rule interface {
	Settle(first [][]byte)
	Judge(line []byte) key.Verdict
	// CountOrdinary may overwrite the spans.
	CountOrdinary(text []byte, lines []order.Span) int
	// Learn is told the input and the number of the line, as in a message.
	Learn(line []byte, where string) error
	// Fault says what is wrong with a line that is Bad.
	Fault(line []byte) string
	// Finish is called once, after all inputs.
	Finish(note func(string)) error
}

// A Value is the Rule of a key whose reading is a key.Validator.
type Value struct {
	key.Check
	// Name says where in a line the key is, as "field 2".
	Name string
	// Separator is that of the fields, or 0.
	Separator byte
}

// Fields returns the Rules of an order that was compiled from these options.
func Fields(o sortkey.Options, compiled order.Order) (rules []Rule) {
	for i, k := range o.Criteria()[:len(compiled.Keys)] {
		if check, needed := key.CheckOf(compiled.Keys[i]); needed {
			rules = append(rules, Value{check, fmt.Sprintf("field %d", k.StartField+1), byte(max(o.Separator, 0))})
		}
	}
	return rules
}

// Settle implements Rule.
func (v Value) Settle(first [][]byte) {
	values := make([][]byte, len(first))
	for i, line := range first {
		values[i] = v.Value(line)
	}
	v.Check.Settle(values, v.Separator)
}

// Learn implements Rule.
func (v Value) Learn(line []byte, where string) error {
	return v.Check.Learn(v.Value(line), where+": "+v.describe(line))
}

// Fault implements Rule.
func (v Value) Fault(line []byte) string {
	noun, _ := v.Wants()
	return v.describe(line) + " is not " + noun + "; " + key.MissingAdvice
}

func (v Value) describe(line []byte) string {
	return fmt.Sprintf("%s in %s", codec.Quote(v.Value(line)), v.Name)
}

package job

import (
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/checked"
	"emsort/internal/codec/keyfile"
	"emsort/internal/codec/lines"
	"emsort/internal/codec/records"
	"emsort/internal/key/sortkey"
)

// Data says what the elements are, how they are ordered, and which are kept.
type Data struct {
	codec.Options
	// Limit is the most results, if Limited.
	Limit int64
	// IsText is set for lines and tables, whatever their files are named.
	IsText bool
	// Reserved is the memory that the keys hold already, which M pays for.
	Reserved []budget.Claim
	// NewCodec makes the format's Codec. It is given these Options.
	NewCodec func(codec.Options, codec.Env) codec.Codec
}

// Keys returns the Data of key files, or of binary records.
func Keys(o codec.Options) Data {
	onlyKeysAreShown := o.Count && o.KeySize == 0
	if o.RecordSize > 0 && !onlyKeysAreShown {
		return Data{Options: o, NewCodec: records.New}
	}
	return Data{Options: o, NewCodec: keyfile.New}
}

// Lines returns the Data of lines of text, ordered by rules that have passed
// their Check.
func Lines(o codec.Options, rules sortkey.Options) Data {
	own := lines.Options{Order: rules.Compile(), Separator: rules.Separator, HasKeys: len(rules.Keys) > 0}
	own.ByValue, own.Descending = rules.ByValue()
	own.BareNumeric = len(rules.Keys) == 0 && rules.Global == sortkey.Modifiers{Numeric: true, Reverse: rules.Global.Reverse}
	checks := checked.Fields(rules, own.Order)
	return Data{Options: o, IsText: true, NewCodec: func(common codec.Options, env codec.Env) codec.Codec {
		all := own
		all.Options = common
		return checked.New(lines.New(all, env), checked.Options{Rules: checks, SkipBad: common.SkipBadLines}, env)
	}}
}

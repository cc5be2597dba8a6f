// Package jsonl is the codec.Codec of JSON lines. They are read and written as any
// lines are, and so come out as they came in; only blank ones are dropped.
//
// Every line is JSON as far as each of its keys, no key is an array or an object,
// and each is in some line; or else there is an error that names the cause.
//
// It takes a buffer of M/16 beyond those of package lines, to undo the escapes of
// long keys in. Only what is used of it is touched.
package jsonl

import (
	"cmp"
	"errors"
	"slices"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/checked"
	"emsort/internal/codec/lines"
	"emsort/internal/codec/stream"
	"emsort/internal/kernel/order"
	"emsort/internal/key"
	"emsort/internal/key/jsonpath"
	"emsort/internal/key/sortkey"
)

// Options say how JSON lines are ordered.
type Options struct {
	codec.Options
	// Rules has paths for the names of its keys.
	Rules sortkey.Options
}

// Check returns an error if the options make no sense for JSON lines.
func (o Options) Check() error {
	switch {
	case slices.ContainsFunc(o.Rules.Keys, func(k sortkey.Key) bool { return k.Spec == "" }) || o.Rules.Separator != sortkey.NoSeparator:
		return errors.New("JSON lines have no fields for -k and -t; give each key as a path, as in --by user.id")
	case len(o.Rules.Keys) == 0:
		return errors.New("--json needs a key, as in --by user.id")
	}
	return o.Rules.Check()
}

type jsonCodec struct {
	codec.Codec
	options Options
	env     codec.Env
	rules   []*rule
	// firstArray names the first input that starts with an array.
	firstArray string
	// inParts says that the lines which are read are not all that there are.
	inParts bool
}

// New returns the Codec for options that have passed Check.
func New(o Options, env codec.Env) codec.Codec {
	c := &jsonCodec{options: o, env: env}
	text := lines.Options{Options: o.Options, Order: c.newOrder(), Separator: sortkey.NoSeparator}
	text.Format = codec.Text
	checks := checked.Options{SkipBad: o.SkipBadLines, DropBlank: true}
	for _, r := range c.rules {
		checks.Rules = append(checks.Rules, r)
	}
	c.Codec = checked.New(lines.New(text, env), checks, env)
	return c
}

// newOrder returns the order of the lines, and makes the rules of its keys.
func (c *jsonCodec) newOrder() order.Order {
	rules, size := c.options.Rules, codec.LongestLine(c.env.Memory)
	rules.Spreadsheet, rules.Stable = true, true
	rules.Cells.Decimal = cmp.Or(rules.Cells.Decimal, '.')
	room := key.NewRoom(c.env.TakeText("keys", "two long ones, without their escapes", size))
	var o order.Order
	for _, k := range rules.Criteria() {
		r := &rule{key: k, path: jsonpath.Parse(k.Name), longestEscaped: size / 2}
		reading, text := readingOf(rules.Settings, k, room)
		if check, needed := key.CheckOf(text); needed {
			r.values = &checked.Value{Check: check, Name: codec.Quote([]byte(k.Name))}
		}
		if r.values != nil || !slices.ContainsFunc(c.rules, func(r *rule) bool { return r.key.Name == k.Name }) {
			c.rules = append(c.rules, r)
		}
		o.Keys = append(o.Keys, key.At(r.path, reading, nil))
	}
	if o.Stable = c.options.Stable || c.options.Unique || c.options.Count; !o.Stable {
		o.Keys = append(o.Keys, order.Bytes{Reverse: rules.Global.Reverse})
	}
	return o
}

// readingOf returns how the values of a key are read, and their text, unless they go by type.
func readingOf(s sortkey.Settings, k sortkey.Key, room *key.Room) (values, text key.Reading) {
	if reverse := k.Reverse; k.IsPlain() {
		k.Reverse = false
		return jsonpath.ByType(s.Reading(k), room, reverse), nil
	}
	var place key.Place = jsonpath.Text{}
	if k.BlanksAtStart {
		place = key.Within(place, sortkey.Key{EndField: sortkey.ToEnd, Modifiers: k.Modifiers}.Place(sortkey.NoSeparator))
	}
	text = key.At(place, s.Reading(k), room)
	return jsonpath.AsText(text), text
}

func (c *jsonCodec) Open(in *stream.Stream, stage budget.Region) (codec.Reader, error) {
	c.inParts = c.inParts || in.IsPart()
	in, err := in.Text(stage, true)
	if err == nil && !in.IsPart() && c.options.Header == 0 {
		err = c.checkStart(in)
	}
	if err != nil {
		return nil, err
	}
	return c.Codec.Open(in, stage)
}

func (c *jsonCodec) Conclude() error {
	if c.firstArray != "" && !c.inParts && c.env.Stats.KeysIn.Load() == 1 {
		return errArray(c.firstArray)
	}
	return c.Codec.Conclude()
}

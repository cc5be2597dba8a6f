package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"emsort/internal/budget"
	"emsort/internal/cli/gnu"
	"emsort/internal/codec"
	"emsort/internal/job"
	"emsort/internal/kernel/ram"
	"emsort/internal/key"
	"emsort/internal/key/datetime"
	"emsort/internal/key/listed"
	"emsort/internal/key/sortkey"
	"emsort/internal/stats"
)

// The modifiers that GNU sort lacks.
const (
	byTime = "t"
	byList = "L"
)

// A list may take M/listShare, or leastListRoom if that is more.
const listShare, leastListRoom = 8, 256 << 10

// readingFlags are --date-format and --list, and the readings of the keys that use them.
type readingFlags struct {
	patterns []*datetime.Pattern
	listFile *string
	missing  key.Missing

	// These last as long as the process, so what one look at the input has found
	// holds for the next. list is nil without --list.
	times []timeKey
	list  *listed.List
}

type timeKey struct {
	key    sortkey.Key
	column *datetime.Column
}

// define returns the extensions that keys are to be parsed with.
func (r *readingFlags) define(f flags) []sortkey.Extension {
	f.parsed("date-format", "", "FORMAT", "the modifier t reads times by this pattern of strptime, such as %d/%m/%Y; repeatable", func(format string) error {
		pattern, err := datetime.NewPattern(format)
		r.patterns = append(r.patterns, pattern)
		return err
	})
	f.parsed("list", "", "FILE", "the modifier L goes by the order of the names in FILE: a list, a .fai, or a SAM or VCF header", func(name string) error {
		r.list = new(listed.List)
		return gnu.SetOnce(&r.listFile, name, "there is another list already; one can hold the names of several keys")
	})
	return []sortkey.Extension{{Letter: byTime[0], Reading: r.timeReading}, {Letter: byList[0], Reading: r.listReading}}
}

func (r *readingFlags) timeReading(k sortkey.Key) key.Reading { return r.timeColumn(k) }

func (r *readingFlags) timeColumn(k sortkey.Key) *datetime.Column {
	if i := slices.IndexFunc(r.times, func(t timeKey) bool { return t.key == k }); i >= 0 {
		return r.times[i].column
	}
	column := datetime.NewColumn(datetime.Options{Patterns: r.patterns, Missing: r.missing, OpenEnded: k.EndField == sortkey.ToEnd, Reverse: k.Reverse})
	r.times = append(r.times, timeKey{k, column})
	return column
}

func (r *readingFlags) listReading(k sortkey.Key) key.Reading {
	return &listed.Column{List: r.list, OpenEnded: k.EndField == sortkey.ToEnd, AnyCase: k.FoldCase, Reverse: k.Reverse}
}

// apply checks the flags against the keys. Where cells or a separator tell the end of
// a value, a key with no end field gets that one.
func (r *readingFlags) apply(rules *sortkey.Options, hasCells bool) error {
	rules.Keys, r.missing = slices.Clone(rules.Keys), rules.Cells.Missing
	delimited := hasCells || rules.Separator != sortkey.NoSeparator && rules.Separator != ' '
	for i, k := range rules.Keys {
		if k.Extended != "" && k.EndField == sortkey.ToEnd && delimited {
			rules.Keys[i].EndField = k.StartField
		}
	}
	hasList := false
	for _, k := range rules.EffectiveKeys() {
		switch {
		case k.Extended == byTime:
			r.timeColumn(k)
		case k.Extended == byList && r.list != nil:
			hasList, r.list.AnyCase = true, r.list.AnyCase || k.FoldCase
		case k.Extended == byList && k.Spec == "": // else a column may have all that for its name
			return listed.ErrNoList
		}
	}
	switch {
	case len(r.patterns) > 0 && len(r.times) == 0:
		return errors.New("--date-format is for a key with the modifier t, as in --by when:t or -k2,2t")
	case r.list != nil && !hasList:
		return errors.New("--list is for a key with the modifier L, as in --by chrom:L or -k1,1L")
	}
	return nil
}

func (r *readingFlags) given() bool { return len(r.patterns) > 0 || r.list != nil }

// loadList reads the list, and has spec pay for it from M.
func (r *readingFlags) loadList(spec *job.Spec, sys job.System) error {
	name := *r.listFile
	if name == job.Stdio && slices.Contains(spec.Inputs, job.Stdio) {
		return errors.New("the standard input cannot be both the --list and an input")
	}
	room := int(min(max(spec.Memory/listShare, leastListRoom), listed.MostBytes))
	arena, err := budget.NewArena(room)
	if err != nil {
		return err
	}
	r.list.Lend(arena.Region())
	var fault error
	file := job.Spec{Resources: spec.Resources, Inputs: []string{name}, Data: job.Lines(codec.Options{Format: codec.Text}, sortkey.Options{Separator: sortkey.NoSeparator})}
	sys.Note = func(string) {} // they would be about sorting it
	err = job.Scan(file, sys, func(lines ram.Batch) (more bool) {
		more, fault = r.list.Read(lines)
		return more
	})
	if err != nil {
		return fmt.Errorf("--list: %w", err)
	}
	if fault == nil {
		fault = r.list.Close()
	}
	switch {
	case errors.Is(fault, listed.ErrFull) && room < listed.MostBytes:
		return fmt.Errorf("--list: %s: its names take more than %s, and may take M/%d; raise -M", name, budget.FormatSize(int64(room)), listShare)
	case errors.Is(fault, listed.ErrFull):
		return fmt.Errorf("--list: %s: its names take more than 2 GiB, which is the most", name)
	case fault != nil:
		return fmt.Errorf("--list: %s: %w", name, fault)
	}
	spec.Data.Reserved = append(spec.Data.Reserved, budget.Claim{Name: "list", Why: "the names of --list", Least: r.list.Bytes()})
	return nil
}

// around returns a job that looks ahead first. A check or a merge may stop before the
// end of a pipe; what it has found by a guess is then no result.
func (r *readingFlags) around(do work) work {
	return func(spec job.Spec, sys job.System) (report stats.Report, err error) {
		if err := r.lookAhead(spec, sys); err != nil {
			return report, err
		}
		if report, err = do(spec, sys); err == nil || errors.As(err, new(*codec.Disorder)) {
			err = cmp.Or(r.doubt(), err)
		}
		return report, err
	}
}

// lookAhead reads inputs that are files until it is known whether their dates have the
// day or the month first. Mostly the first rows tell.
func (r *readingFlags) lookAhead(spec job.Spec, sys job.System) error {
	if len(r.times) == 0 || len(r.patterns) > 0 {
		return nil
	}
	for _, t := range r.times {
		t.column.LookAhead(true)
		defer t.column.LookAhead(false)
	}
	err := job.LookAhead(spec, sys, func() bool {
		return slices.ContainsFunc(r.times, func(t timeKey) bool { return t.column.InDoubt() })
	})
	return cmp.Or(err, r.doubt())
}

// doubt returns an error if the order of the values that were read depends on a guess.
func (r *readingFlags) doubt() (err error) {
	for _, t := range r.times {
		err = cmp.Or(err, t.column.Doubt())
	}
	return err
}

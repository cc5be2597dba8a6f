package main

import (
	"errors"
	"fmt"
	"slices"
)

// A table prints one section of the report, in an empty scratch directory. It
// starts by asking l.section whether it is wanted, so that it makes no input in vain.
type table func(*lab) error

// A chapter is a place in the report of `make bench-all`.
type chapter int

const (
	ofKeys chapter = iota
	ofLines
	ofTables
	ofMachines
	chapters
)

// registered holds the tables of `make bench-all`.
var registered [chapters][]table

// register adds tables to a chapter. Each file calls it for its own, from init.
func register(c chapter, tables ...table) { registered[c] = append(registered[c], tables...) }

// each returns a table for each case.
func each[C any](cases []C, measure func(*lab, C) error) (tables []table) {
	for _, c := range cases {
		tables = append(tables, func(l *lab) error { return measure(l, c) })
	}
	return tables
}

// runBrief is `make bench`: a few minutes, with no peer but GNU sort.
func (l *lab) runBrief() error {
	l.brief = true
	return l.report([]table{(*lab).uniformKeys, (*lab).decimalLines, func(l *lab) error { return l.againstPeers(intervals) }})
}

// runAll is `make bench-all`.
func (l *lab) runAll() error { return l.report(slices.Concat(registered[:]...)) }

// report runs tables. A missed target is counted, and is no error.
func (l *lab) report(tables []table) error {
	err := l.runTables(tables)
	switch {
	case l.listing || l.ctx.Err() != nil:
	case l.tally.Tables == 0:
		return fmt.Errorf("no table's title matches %q; `make bench-list` prints them", l.only)
	default:
		fmt.Printf("\nTargets missed: %d\n", l.tally.Missed)
	}
	return err
}

// runTables goes on after a table that fails.
func (l *lab) runTables(tables []table) error {
	var failures []error
	for _, t := range tables {
		before := l.tally.Tables
		err := t(l)
		if l.ctx.Err() != nil {
			return l.ctx.Err()
		}
		if err != nil {
			fmt.Printf("\n**Failed:** %v\n", err)
			failures = append(failures, err)
		}
		if l.tally.Tables > before {
			failures = append(failures, l.shell("rm -rf ./*"))
		}
	}
	return errors.Join(failures...)
}

package main

import (
	"slices"
	"testing"

	"github.com/spf13/pflag"

	"emsort/internal/key/sortkey"
)

// clusterDataFlags lists the flags for the data that cluster carries out, beside the orderings.
var clusterDataFlags = []string{
	"unique", "stable", "zero-terminated", "count", "limit", "header", "comment", "footer",
	"csv", "json", "by", "quotes", "decimal", "missing", "date-format", "list",
	"lines", "key", "field-separator", "sort", "random-source", "locale", "batch-size",
	"format", "output-format", "key-type", "endian", "record-size", "key-offset", "key-size",
}

func TestClusterCarriesOutOrRefusesEveryFlagForTheData(t *testing.T) {
	_, data := newDataFlags()
	data.Flags().VisitAll(func(f *pflag.Flag) {
		isOrdering := slices.ContainsFunc(sortkey.Names, func(n sortkey.Name) bool { return n.Flag == f.Name })
		if carried := isOrdering || slices.Contains(clusterDataFlags, f.Name); carried == slices.Contains(localFlags, f.Name) {
			t.Errorf("--%s must be in either clusterDataFlags or localFlags", f.Name)
		}
	})
}

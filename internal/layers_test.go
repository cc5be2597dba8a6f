// Package internal has no code. Its test holds the packages under it to their layers.
package internal

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// layers has the folders from the top down. A package is in the one with the longest
// name that it lies in. It may import that folder, and those of the rows below.
var layers = [][]string{
	{"testkit"},
	{"cli", "cluster"},
	{"job"},
	{"job/forecast"},
	{"job/input", "job/output", "job/plan"},
	{"splitsort", "mergesort", "distsort", "bufpq", "engine/reduce"},
	{"engine", "codec"},
	{"storage", "key"},
	{"blockfile", "kernel"},
	{"inherit"},
	{"budget", "stats"},
}

// keptApart has the imports that would point down, and are still wrong: an engine
// knows no key's rules, and a format no temp space.
var keptApart = map[string]string{
	"splitsort": "codec key", "mergesort": "codec key", "distsort": "codec key", "bufpq": "codec key",
	"engine/reduce": "codec key", "engine": "key", "codec": "storage", "key": "blockfile",
}

func place(pkg string) (folder string, row int) {
	for i, folders := range layers {
		for _, f := range folders {
			if strings.HasPrefix(pkg+"/", f+"/") && len(f) > len(folder) {
				folder, row = f, i
			}
		}
	}
	return folder, row
}

func TestImportsPointDown(t *testing.T) {
	checked := 0
	err := filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		from, fromRow := place(filepath.Dir(path))
		if from == "" {
			t.Errorf("%s is in no layer", path)
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			if pkg, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "emsort/internal/"); ours {
				checked++
				if to, toRow := place(pkg); to != from && toRow <= fromRow || slices.Contains(strings.Fields(keptApart[from]), to) {
					t.Errorf("%s must not import %s", path, pkg)
				}
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("%d imports were checked: %v", checked, err)
	}
}

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// A baseline is another build of emsort, which runs our rows in the same turns.
type baseline struct {
	name string
	// dir holds links to its programs, under the names that the scripts use.
	dir string
}

// linkBaselines takes the paths of emsort programs. The sort of each is looked for
// beside it, and where it is installed.
func linkBaselines(root, paths string) (all []baseline, err error) {
	for i, path := range strings.Fields(paths) {
		b := baseline{"`" + path + "`", filepath.Join(root, fmt.Sprint("baseline", i))}
		if path, err = filepath.Abs(path); err != nil {
			return nil, err
		}
		if _, err := os.Stat(path); err != nil {
			return nil, fmt.Errorf("the baseline: %w", err)
		}
		if err := os.Mkdir(b.dir, 0o700); err != nil {
			return nil, err
		}
		if err := os.Symlink(path, filepath.Join(b.dir, "emsort")); err != nil {
			return nil, err
		}
		for _, place := range []string{"../libexec/emsort/sort", "sort"} {
			sort := filepath.Join(filepath.Dir(path), place)
			if _, missing := os.Stat(sort); missing == nil {
				err = os.Symlink(sort, filepath.Join(b.dir, "sort"))
				break
			}
		}
		if err != nil {
			return nil, err
		}
		all = append(all, b)
	}
	return all, nil
}

var runsOurs = regexp.MustCompile(`\bemsort |"\$BIN"/sort`)

// of returns the name under which the results have the baseline's runs of a row.
func (b baseline) of(name string) string { return name + ", by " + b.name }

// withBaselines returns a row, after its twin for each baseline. A twin may fail,
// since an older build lacks some flags.
func (l *lab) withBaselines(r row) (rows []row) {
	for _, b := range l.baselines {
		if runsOurs.MatchString(r.script) {
			twin := r
			twin.name, twin.mayFail = b.of(r.name), true
			twin.script = fmt.Sprintf(`BIN=%q; PATH=$BIN:$PATH; `, b.dir) + r.script
			rows = append(rows, twin)
		}
	}
	return append(rows, r)
}

// noSlower checks a row against each baseline.
func (l *lab) noSlower(got results, name string) {
	for _, b := range l.baselines {
		l.atMost(name+": wall over that of "+b.name, 1, got[name].over(got[b.of(name)], wall))
	}
}

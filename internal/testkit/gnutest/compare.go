package gnutest

import (
	"bytes"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"emsort/internal/testkit/sorttest"
)

var (
	runs      = flag.Uint64("gnu.runs", 0, "how many random cases to compare with GNU sort")
	firstSeed = flag.Uint64("gnu.seed", 0, "the seed of the first")
)

// Compare runs random cases through GNU sort and through the program at path.
// Their output, files and exit status must agree.
func Compare(t *testing.T, program Program, path string) {
	gnu := sortOnAMD64(t)
	count := *runs
	switch {
	case count > 0:
	case sorttest.Thorough():
		count = 400
	default:
		count = 60
	}
	const shards = 2
	for shard := range uint64(shards) {
		t.Run(fmt.Sprint(shard), func(t *testing.T) {
			t.Parallel()
			r := runner{t, t.TempDir()}
			for i := shard; i < count && !t.Failed(); i += shards {
				r.compare(gnu, program, path, *firstSeed+i)
			}
		})
	}
}

func sortOnAMD64(t *testing.T) string {
	if runtime.GOARCH != "amd64" {
		t.Skip("GNU sort has another long double here")
	}
	return Sort(t)
}

// A trial is a command line with its surroundings.
type trial struct {
	args, env []string
	files     map[string]string
	stdin     string
	// end ends a line. shuffled says that the lines' order is not GNU sort's.
	end      string
	shuffled bool
	// reports is set under --stats, which shows a hand-over.
	reports bool
}

// An outcome is how a trial ended. files has the standard output as well.
type outcome struct {
	status int
	stderr string
	files  map[string]string
}

// A runner runs trials in a directory.
type runner struct {
	t   *testing.T
	dir string
}

func (r runner) run(path string, c trial) outcome {
	for name, data := range c.files {
		sorttest.Must(r.t, os.WriteFile(filepath.Join(r.dir, name), []byte(data), 0o644))
	}
	var stdout, stderr bytes.Buffer
	cmd := exec.Command(path, c.args...)
	cmd.Env = append([]string{"LC_ALL=C", "TMPDIR=.", "PATH=" + os.Getenv("PATH"), "GORACE=" + os.Getenv("GORACE")}, c.env...)
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = r.dir, strings.NewReader(c.stdin), &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		r.t.Fatal(err)
	}
	o := outcome{cmd.ProcessState.ExitCode(), stderr.String(), map[string]string{"the standard output": stdout.String()}}
	entries, err := os.ReadDir(r.dir)
	sorttest.Must(r.t, err)
	for _, entry := range entries {
		path := filepath.Join(r.dir, entry.Name())
		data, err := os.ReadFile(path)
		sorttest.Must(r.t, err)
		sorttest.Must(r.t, os.Remove(path))
		o.files[entry.Name()] = string(data)
	}
	return o
}

func (r runner) newTrial(d Dice, gnu string, program Program) trial {
	s := &speller{Dice: d, program: program}
	order, end := s.order()
	d.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	c := trial{end: end, shuffled: strings.Contains(s.letters, "R"), files: map[string]string{"seed": "sixteen bytes or more"}}
	mode := d.Pick("", "", "", "", "m", d.Pick("c", "C"))
	if c.shuffled {
		mode = ""
	}
	inputs := 1 + d.IntN(2)*d.IntN(3)
	if mode == "m" && d.OneIn(4) {
		inputs = 9 + d.IntN(8) // more than emsort opens at once, and no more than GNU sort does
	} else if mode != "" && mode != "m" && !d.OneIn(20) {
		inputs = 1
	}

	var operands []string
	for i := range inputs {
		name, text := fmt.Sprint("in", i), string(d.lines(s.letters, end, program == DropIn && d.OneIn(8)))
		if mode != "" && !d.OneIn(4) {
			text = r.run(gnu, trial{args: slices.Concat(order...), stdin: text}).files["the standard output"]
		}
		if !slices.Contains(operands, "-") && d.OneIn(5) {
			name, c.stdin = "-", text
		} else {
			c.files[name] = text
		}
		operands = append(operands, name)
	}

	others := s.flags(mode)
	if d.OneIn(8) {
		others = append(others, s.valued('o', d.Pick("out", "in0")))
	}
	if d.OneIn(5) {
		others = append(others, s.oddity())
	}
	if d.OneIn(20) {
		others = append(others, []string{"--files0-from=names"})
		c.files["names"], operands = strings.Join(operands, "\x00")+d.Pick("", "\x00"), nil
	}
	options := order
	for _, other := range others {
		options = slices.Insert(options, d.IntN(len(options)+1), other)
	}
	before := len(options) - d.IntN(2)*d.IntN(len(options)+1)
	c.args = slices.Concat(slices.Concat(options[:before]...), operands, slices.Concat(options[before:]...))
	if program == DropIn && d.OneIn(10) {
		c.env = strings.Fields(d.Pick("POSIXLY_CORRECT=", "_POSIX2_VERSION=200112", "POSIXLY_CORRECT=1 _POSIX2_VERSION=200112"))
	}
	return c
}

// withResources gives the trial an engine, and mostly too little memory.
func withResources(d Dice, c trial, program Program) trial {
	own := []string{"--algo=" + d.Pick("split", "merge", "dist", "pq", "auto"), "--memory=" + d.Pick("32K", "32K", "100K", "64M"), "--direct=off"}
	if d.OneIn(3) {
		own = append(own, "--textbook")
	}
	parallel := "--parallel=" + d.Pick("1", "3")
	if program == Emsort {
		c.args = slices.Concat(own, []string{parallel, "--lines"}, c.args)
		return c
	}
	if slices.ContainsFunc(c.args, func(arg string) bool { return strings.HasSuffix(arg, "missing") }) {
		own[1] = "--memory=64M" // GNU sort does not spill, so it does not miss the directory
	}
	c.args = append([]string{parallel}, c.args...)
	c.env = append(slices.Clone(c.env), "EMSORT_OPTIONS="+strings.Join(own, " "))
	return c
}

func (r runner) compare(gnu string, program Program, path string, seed uint64) {
	d := NewDice(seed)
	c := r.newTrial(d, gnu, program)
	r.judge(gnu, program, path, c, withResources(d, c, program), seed)
}

// judge runs a trial through GNU sort, and its twin through the program.
func (r runner) judge(gnu string, program Program, path string, c, ours trial, seed uint64) {
	want, got := r.run(gnu, c), r.run(path, ours)
	fail := func(format string, args ...any) {
		r.t.Errorf("-gnu.seed=%d: %q %s %q\n%s\nit said %.300q\nGNU sort said %.300q", seed, ours.env, program, ours.args, fmt.Sprintf(format, args...), got.stderr, want.stderr)
	}
	if program == Emsort && want.status == 1 && strings.Contains(want.stderr, "Valid arguments") {
		want.status = 2 // a wrong word is an error like any other
	}
	switch {
	case strings.Contains(got.stderr, "handing over"):
		fail("it is handed over")
	case got.status != want.status:
		fail("the status is %d, want %d", got.status, want.status)
	case want.status == 2:
		// GNU sort may have begun its output.
	case len(got.files) != len(want.files):
		fail("it leaves %q, want %q", slices.Sorted(maps.Keys(got.files)), slices.Sorted(maps.Keys(want.files)))
	case placeOfDisorder(got) != placeOfDisorder(want), program == DropIn && !ours.reports && (got.stderr == "") != (want.stderr == ""):
		fail("the messages differ")
	default:
		for name, data := range want.files {
			if difference := c.difference(got.files[name], data); difference != "" {
				fail("%s has %s", name, difference)
			}
		}
	}
}

// difference describes where got departs from want, if it does.
func (c trial) difference(got, want string) string {
	if got == want {
		return ""
	}
	gotLines, wantLines := strings.SplitAfter(got, c.end), strings.SplitAfter(want, c.end)
	if c.shuffled {
		slices.Sort(gotLines)
		slices.Sort(wantLines)
	}
	for i := range max(len(gotLines), len(wantLines)) {
		if i >= len(gotLines) || i >= len(wantLines) || gotLines[i] != wantLines[i] {
			return fmt.Sprintf("from line %d %.100q, want %.100q", i+1, gotLines[i:min(i+2, len(gotLines))], wantLines[i:min(i+2, len(wantLines))])
		}
	}
	return ""
}

// placeOfDisorder returns the file and line that a check has named.
func placeOfDisorder(o outcome) string {
	before, _, found := strings.Cut(o.stderr, ": disorder")
	if !found {
		return ""
	}
	return before[strings.LastIndex(before, " ")+1:]
}

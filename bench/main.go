// Command bench measures emsort, and checks every output that it times.
//
//	bench brief   against the disk and GNU sort      (make bench)
//	bench all     every table, against every peer    (make bench-all)
//	bench paper   the engines against the paper      (make bench-paper)
//	bench soak    large, odd and killed runs         (make soak)
//
// It prints Markdown, and its progress to the standard error. Machines are noisy,
// so the rows of a table are run in turn, several times over, and compared only
// within each turn. suite.go says how to add a table.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"slices"
	"syscall"

	"emsort/internal/budget"
)

// A lab is the settings and the scratch directory of one invocation.
type lab struct {
	// ctx ends with a signal, and every command with it.
	ctx    context.Context
	dir    string // emptied after each table
	shapes string // holds the inputs that several tables share
	bin    string // holds emsort and the peers' drivers
	plots  string
	size   int64 // the bytes of the usual file of keys
	runs   int
	// slowRuns limits the turns of the rows that are slow.
	slowRuns int
	// only picks tables by their titles, and skip leaves out rows by their names.
	only, skip *regexp.Regexp
	baselines  []baseline
	// brief keeps tables to their main rows, and listing to their titles.
	brief, listing bool
	tally          *tally
}

// A tally counts the tables that were run, and the targets that were not met.
type tally struct{ Tables, Missed int }

var verbs = map[string]func(*lab) error{
	"brief": (*lab).runBrief, "all": (*lab).runAll, "paper": (*lab).paper, "soak": (*lab).soak,
	// These two are for apart.
	"kernels": (*lab).kernels, "simulations": (*lab).simulations,
}

func main() {
	log.SetFlags(0)
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)
	err := run(ctx)
	if ctx.Err() != nil {
		err = errors.New("interrupted")
	}
	stop()
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(ctx context.Context) (err error) {
	l := &lab{ctx: ctx, tally: new(tally)}
	parent := flag.String("dir", "/var/tmp", "where the files go: on the disk to measure")
	size := flag.String("size", "1GiB", "the size of a file of keys; the other inputs scale with it")
	only := flag.String("only", "", "run only the tables whose title matches this regular expression")
	skip := flag.String("skip", "", "leave out the rows whose name matches this regular expression")
	baselines := flag.String("baseline", "", "other builds of emsort, apart by spaces, that run each row of ours too")
	flag.BoolVar(&l.listing, "list", false, "print the titles, and run nothing")
	flag.StringVar(&l.bin, "bin", "../bin", "the directory of emsort and the peers' drivers")
	flag.StringVar(&l.plots, "plots", "", "draw the plots into this directory")
	flag.IntVar(&l.runs, "runs", 5, "how many times each row is run")
	flag.IntVar(&l.slowRuns, "slow-runs", 5, "the most times that a slow row, such as a peer's, is run")
	tallyFile := flag.String("tally", "", "write the numbers of tables and missed targets to this file")
	flag.Parse()
	if min(l.runs, l.slowRuns) < 1 {
		return errors.New("-runs and -slow-runs must be at least 1")
	}
	work, ok := verbs[flag.Arg(0)]
	if !ok {
		return fmt.Errorf("%q is not brief, all, paper or soak", flag.Arg(0))
	}
	if l.size, err = budget.ParseSize(*size); err != nil {
		return err
	}
	l.size = max(budget.AlignDown(l.size), 1<<20)
	if l.only, err = regexp.Compile(*only); err != nil {
		return err
	}
	if *skip != "" {
		if l.skip, err = regexp.Compile(*skip); err != nil {
			return err
		}
	}
	if l.bin, err = filepath.Abs(l.bin); err != nil {
		return err
	}
	if *parent, err = filepath.Abs(*parent); err != nil {
		return err
	}
	root, err := os.MkdirTemp(*parent, "emsort-bench")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(root) }()
	l.dir, l.shapes = filepath.Join(root, "table"), filepath.Join(root, "shapes")
	if err := errors.Join(os.Mkdir(l.dir, 0o700), os.Mkdir(l.shapes, 0o700)); err != nil {
		return err
	}
	if l.baselines, err = linkBaselines(root, *baselines); err != nil {
		return err
	}
	err = work(l)
	if *tallyFile != "" {
		text, _ := json.Marshal(l.tally) // two integers
		err = errors.Join(err, os.WriteFile(*tallyFile, text, 0o600))
	}
	return err
}

// apart runs a verb in a process of its own, since a child's peak RSS starts from
// its parent's.
func (l *lab) apart(verb string) error {
	flags := os.Args[1 : len(os.Args)-flag.NArg()]
	cmd := exec.CommandContext(l.ctx, "/proc/self/exe", slices.Concat(flags, []string{"-dir", l.dir, "-tally", l.path("tally"), verb})...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	runErr := cmd.Run()
	var theirs tally
	text, err := os.ReadFile(l.path("tally"))
	if err == nil {
		err = errors.Join(json.Unmarshal(text, &theirs), os.Remove(l.path("tally")))
	}
	l.tally.Tables += theirs.Tables
	l.tally.Missed += theirs.Missed
	return errors.Join(runErr, err)
}

// scale returns the size of the inputs as a multiple of the usual.
func (l *lab) scale() float64 { return float64(l.size) / (1 << 30) }

// scaled returns n for the usual size of 1 GiB, and in proportion for others.
func (l *lab) scaled(n int) int { return int(float64(n) * l.scale()) }

func (l *lab) path(name string) string { return filepath.Join(l.dir, name) }

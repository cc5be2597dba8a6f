// Command bench measures emsort, and checks every output that it times.
//
//	bench compare   against the disk and its peers   (make bench)
//	bench paper     the engines against the paper    (make bench-paper)
//	bench soak      large, odd and killed runs       (make soak)
//
// It prints Markdown. Machines are noisy, so the rows of a table are run in turn,
// several times over, and compared only within each turn.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"

	"emsort/internal/budget"
)

// A lab is the settings and the scratch directory of one invocation.
type lab struct {
	dir    string // emptied after each table
	shapes string // holds the inputs that several tables share
	bin    string // holds emsort and the peers' drivers
	plots  string
	size   int64 // the bytes of the usual file of keys
	runs   int
	// slowRuns limits the turns of the rows that are slow.
	slowRuns int
	only     *regexp.Regexp
	// missed counts the targets that were not met.
	missed int
}

func main() {
	log.SetFlags(0)
	if err := run(); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run() (err error) {
	l := new(lab)
	parent := flag.String("dir", "/var/tmp", "where the files go: on the disk to measure")
	size := flag.String("size", "1GiB", "the size of a file of keys; the other inputs scale with it")
	only := flag.String("only", "", "run only the tables whose title matches this regular expression")
	flag.StringVar(&l.bin, "bin", "../bin", "the directory of emsort and the peers' drivers")
	flag.StringVar(&l.plots, "plots", "", "draw the plots into this directory")
	flag.IntVar(&l.runs, "runs", 5, "how many times each row is run")
	flag.IntVar(&l.slowRuns, "slow-runs", 5, "the most times that a slow row, such as a peer's, is run")
	missed := flag.String("missed", "", "write the number of missed targets to this file")
	flag.Parse()
	if min(l.runs, l.slowRuns) < 1 {
		return errors.New("-runs and -slow-runs must be at least 1")
	}
	work, ok := map[string]func() error{"compare": l.compare, "paper": l.paper, "soak": l.soak, "kernels": l.kernels, "simulations": l.simulations}[flag.Arg(0)]
	if !ok {
		return fmt.Errorf("%q is not compare, paper or soak", flag.Arg(0))
	}
	if l.size, err = budget.ParseSize(*size); err != nil {
		return err
	}
	l.size = max(budget.AlignDown(l.size), 1<<20)
	if l.only, err = regexp.Compile(*only); err != nil {
		return err
	}
	if l.bin, err = filepath.Abs(l.bin); err != nil {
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
	if err := work(); err != nil || *missed == "" {
		return err
	}
	return os.WriteFile(*missed, fmt.Append(nil, l.missed), 0o600)
}

// scale returns the size of the inputs as a multiple of the usual.
func (l *lab) scale() float64 { return float64(l.size) / (1 << 30) }

// scaled returns n for the usual size of 1 GiB, and in proportion for others.
func (l *lab) scaled(n int) int { return int(float64(n) * l.scale()) }

func (l *lab) path(name string) string { return filepath.Join(l.dir, name) }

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
	dir   string
	bin   string // holds emsort and the peers' drivers
	plots string
	size  int64 // the bytes of the usual file of keys
	runs  int
	only  *regexp.Regexp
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
	flag.Parse()
	work, ok := map[string]func() error{"compare": l.compare, "paper": l.paper, "soak": l.soak, "kernels": l.kernels}[flag.Arg(0)]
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
	if l.dir, err = os.MkdirTemp(*parent, "emsort-bench"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(l.dir) }()
	return work()
}

// scaled returns n for the usual size of 1 GiB, and in proportion for others.
func (l *lab) scaled(n int) int { return int(float64(n) * float64(l.size) / (1 << 30)) }

func (l *lab) path(name string) string { return filepath.Join(l.dir, name) }

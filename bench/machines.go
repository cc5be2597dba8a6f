package main

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"slices"
	"syscall"
	"time"

	"emsort/bench/shape"
	"emsort/bench/simulate"
	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/job"
	"emsort/internal/key/sortkey"
	"emsort/internal/stats"
)

// A workload is an input that the tables of other machines sort.
type workload struct {
	name, flags string
	data        job.Data
	// write makes the file "in" of about so many bytes, and returns the check of "out".
	write func(l *lab, size int64) (check func() error, err error)
}

var keyWorkload = workload{
	name: "keys", flags: "--format bin", data: job.Keys(codec.Options{Format: codec.Bin, OutputFormat: codec.Auto}),
	write: func(l *lab, size int64) (func() error, error) {
		return l.newReference().after(l.sortOf("in", rawKeys)), l.keyFile("in", "uniform", size)
	},
}

var intervalWorkload = workload{
	name: "intervals", flags: "-k1,1 -k2,2n",
	data: job.Lines(codec.Options{Format: codec.Auto, OutputFormat: codec.Auto}, sortkey.Options{
		Separator: sortkey.NoSeparator,
		Keys:      []sortkey.Key{{}, {StartField: 1, EndField: 1, Modifiers: sortkey.Modifiers{Numeric: true}}},
	}),
	write: func(l *lab, size int64) (func() error, error) {
		const lineBytes = 41
		scale := float64(size) / lineBytes / float64(shape.Intervals.Count)
		return l.newReference().after(l.gnuAccepts("in", "-k1,1 -k2,2n")), l.generate(shape.Intervals, scale, "in")
	},
}

var workloads = []workload{keyWorkload, intervalWorkload}

func init() {
	register(ofMachines, func(l *lab) error { return l.apart("simulations") })
	register(ofMachines, each(workloads, (*lab).room)...)
}

// inMemoryDir runs work in a lab whose scratch directory is on tmpfs.
func (l *lab) inMemoryDir(work func(*lab) error) (err error) {
	shm := *l
	if shm.dir, err = os.MkdirTemp("/dev/shm", "emsort-bench"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(shm.dir) }()
	return work(&shm)
}

// simulations are the tables that sort within this process.
func (l *lab) simulations() error {
	// The tables that show the RSS of children come before this process grows.
	return l.runTables(slices.Concat(each(workloads, (*lab).twoCores), each(workloads, (*lab).manyCores), each([]int{1, 4}, (*lab).slowDisks)))
}

// sortHere sorts "in" to "out" in this process.
func (l *lab) sortHere(w workload, res job.Resources, sys job.System) (stats.Report, error) {
	out := l.path("out")
	res.Algo, res.Direct = job.Auto, blockfile.DirectOff
	if res.TempDirs == nil {
		res.TempDirs = []string{l.dir}
	}
	sys.Guard, sys.Stats, sys.Note = new(blockfile.Guard), stats.New("start"), func(string) {}
	return job.Sort(job.Spec{Resources: res, Data: w.data, Inputs: []string{l.path("in")}, Output: &out}, sys)
}

func (l *lab) simulate(w workload, memory int64, workers int, check func() error) (s simulate.Cores, err error) {
	_ = os.Remove(l.path("out")) // freeing the last output is no part of this sort
	err = s.Measure(func() error {
		_, err := l.sortHere(w, job.Resources{Memory: memory, Workers: workers}, job.System{FS: blockfile.System{}, NewTeam: s.NewTeam})
		return err
	})
	return s, cmp.Or(err, check())
}

// twoCores sorts where there is no disk to wait for, and checks the model.
func (l *lab) twoCores(w workload) error {
	if !l.section(fmt.Sprintf("Two cores against one: %s of %s, temp space on tmpfs and no output file", budget.FormatSize(l.size), w.name)) {
		return nil
	}
	return l.inMemoryDir(func(l *lab) error {
		check, err := w.write(l, l.size)
		if err != nil {
			return err
		}
		pinned := func(name, cpus, workers string) row {
			sort := "taskset -c " + cpus + " " + usual + "--parallel " + workers + " " + w.flags + " in"
			// What is timed leaves no output, so the same command runs before it with one.
			return row{name: name, prepare: sort + " > out", script: sort + " > /dev/null", check: check}
		}
		got, err := l.measureRows(pinned("one core", "0", "1"), pinned("two cores", "0,1", "2"))
		one, oneErr := l.simulate(w, 64<<20, 1, check)
		two, twoErr := l.simulate(w, 64<<20, 2, check)
		if err := cmp.Or(err, oneErr, twoErr); err != nil {
			return err
		}
		targetHeader()
		l.faster(got, "two cores", "one core", 1.75)
		cells("the same, simulated", "", figure(one.Work.Seconds()/two.Path.Seconds()), "")
		return nil
	})
}

// manyCores has the input at eight times M, as 32 GiB are to -M 4GiB.
func (l *lab) manyCores(w workload) error {
	size, memory := 4*l.size, l.size/2
	if !l.section(fmt.Sprintf("Simulated cores: %s of %s at `-M %s`", budget.FormatSize(size), w.name, budget.FormatSize(memory))) {
		return nil
	}
	return l.inMemoryDir(func(l *lab) error {
		check, err := w.write(l, size)
		if err != nil {
			return err
		}
		header("Workers", "Work, s", "Critical path, s", "Its largest parts")
		got := map[int]simulate.Cores{}
		for _, workers := range []int{1, 16, 64} {
			s, err := l.simulate(w, memory, workers, check)
			if err != nil {
				return err
			}
			got[workers] = s
			cells(fmt.Sprint(workers), figure(s.Work.Seconds()), figure(s.Path.Seconds()), largestSteps(s, 8))
		}
		targetHeader()
		l.atLeast("16 workers against one, simulated", 12, got[1].Path.Seconds()/got[16].Path.Seconds())
		l.atLeast("64 workers against one, simulated", 32, got[1].Path.Seconds()/got[64].Path.Seconds())
		return nil
	})
}

func largestSteps(s simulate.Cores, n int) (text string) {
	names := slices.SortedFunc(maps.Keys(s.Steps), func(a, b string) int { return cmp.Compare(s.Steps[b], s.Steps[a]) })
	for _, name := range names[:min(n, len(names))] {
		text += fmt.Sprintf("%.0f%% `%s`; ", 100*s.Steps[name].Seconds()/s.Path.Seconds(), name)
	}
	return text + "…"
}

// slowDisks has one disk hold everything, or several hold the temp space alone.
// Their time runs slow, so that two cores can keep up with them; the transfers
// that it takes to keep one busy are the same.
func (l *lab) slowDisks(count int) error {
	const delay, bandwidth = 4 * time.Millisecond, 1e9
	memory, slowness := l.size/4, 3*count
	if !l.section(fmt.Sprintf("Simulated disks: %d of 4 ms and 1 GB/s, %s of keys at `-M %s`", count, budget.FormatSize(l.size), budget.FormatSize(memory))) {
		return nil
	}
	return l.inMemoryDir(func(l *lab) error {
		check, err := keyWorkload.write(l, l.size)
		fs, res := simulate.FS{Disks: map[string]*simulate.Disk{}}, job.Resources{Memory: memory, Workers: 2}
		for i := range count {
			dir := l.dir
			if count > 1 {
				dir = l.path(fmt.Sprint("disk", i))
				err = cmp.Or(err, os.Mkdir(dir, 0o700))
			}
			res.TempDirs = append(res.TempDirs, dir)
			fs.Disks[dir] = &simulate.Disk{Delay: delay * time.Duration(slowness), Bandwidth: bandwidth / float64(slowness)}
		}
		report, sortErr := l.sortHere(keyWorkload, res, job.System{FS: fs})
		if err := cmp.Or(err, sortErr, check()); err != nil {
			return err
		}
		var busy time.Duration
		for _, d := range fs.Disks {
			busy += d.Busy()
		}
		targetHeader()
		l.atLeast("share of the bandwidth used, simulated", 0.85, busy.Seconds()/float64(count)/report.Time.Wall)
		return nil
	})
}

// room watches the free space of the filesystem that has both temp space and
// the output.
func (l *lab) room(w workload) error {
	if !l.section(fmt.Sprintf("Free space needed: %s of %s", budget.FormatSize(l.size), w.name)) {
		return nil
	}
	check, err := w.write(l, l.size)
	if err := cmp.Or(err, l.shell("sync")); err != nil {
		return err
	}
	free := func() int64 {
		var st syscall.Statfs_t
		_ = syscall.Statfs(l.dir, &st)           // the directory is there
		return int64(st.Bfree) * int64(st.Bsize) //nolint:unconvert // the types differ on macOS
	}
	before, done := free(), make(chan error)
	go func() { done <- l.shell(usual + w.flags + " -o out in") }()
	for least := before; ; least = min(least, free()) {
		select {
		case <-time.After(2 * time.Millisecond):
		case err := <-done:
			info, statErr := os.Stat(l.path("in"))
			if err := cmp.Or(err, statErr, check()); err != nil {
				return err
			}
			targetHeader()
			l.atMost("most space taken, over N", 1.2, float64(before-least)/float64(info.Size()))
			return nil
		}
	}
}

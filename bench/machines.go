package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"sync"
	"time"

	"emsort/bench/simulate"
	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/job"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
)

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
	return l.runTables(slices.Concat(
		each(workloads, (*lab).twoCores),
		// The inputs are eight times M, as 32 GiB are to -M 4GiB, or else twice.
		each(workloads, func(l *lab, w workload) error { return l.manyCores(w, 4*l.size, 1, 16, 64) }),
		each(rarerWorkloads, func(l *lab, w workload) error { return l.manyCores(w, l.size, 1, 16) }),
		each([]int{1, 4}, (*lab).slowDisks)))
}

// sortHere sorts "in" to "out" in this process.
func (l *lab) sortHere(w workload, res job.Resources, sys job.System) (stats.Report, error) {
	data, err := w.data()
	if err != nil {
		return stats.Report{}, err
	}
	out := l.path("out")
	res.Algo, res.CompressTemp, res.Direct = cmp.Or(w.resources.Algo, job.Auto), w.resources.CompressTemp, cmp.Or(res.Direct, blockfile.DirectOff)
	if res.TempDirs == nil {
		res.TempDirs = []string{l.dir}
	}
	sys.Guard, sys.Stats, sys.Note = new(blockfile.Guard), stats.New("start"), func(string) {}
	return job.Sort(job.Spec{Resources: res, Data: data, Inputs: []string{l.path("in")}, Output: &out}, sys)
}

var teamCosts = sync.OnceValues(simulate.MeasureCosts)

func (l *lab) simulate(w workload, res job.Resources, check func() error) (*simulate.Machine, error) {
	costs, err := teamCosts()
	if err != nil {
		return nil, err
	}
	_ = os.Remove(l.path("out")) // freeing the last output is no part of this sort
	m, err := simulate.Measure(costs, func(newTeam func(int) *ram.Team) error {
		_, err := l.sortHere(w, res, job.System{FS: blockfile.System{}, NewTeam: newTeam})
		return err
	})
	if err != nil {
		return nil, err
	}
	return m, check()
}

// twoCores sorts where there is no disk to wait for, and holds the model to that.
func (l *lab) twoCores(w workload) error {
	const one, two, noOutput = "one core", "two cores", ", no output file"
	if !l.section(fmt.Sprintf("Two cores against one: %s of %s, all on tmpfs", budget.FormatSize(l.size), w.name)) {
		return nil
	}
	return l.inMemoryDir(func(l *lab) error {
		check, err := w.write(l, l.size)
		if err != nil {
			return err
		}
		sort := func(cpus string, workers int) string {
			return fmt.Sprintf("taskset -c %s %s--parallel %d %s in", cpus, usual, workers, w.flags)
		}
		// What is timed leaves no output, so the same command runs before it with one.
		discarding := func(name, sort string) row {
			return row{name: name + noOutput, prepare: sort + " > out", script: sort + " > /dev/null", check: check}
		}
		modelled := results{}
		writing := func(name, sort string, workers int) row {
			// The model runs right after each turn, since the machine's speed drifts.
			return row{name: name, script: sort + " -o out", check: func() error {
				if err := check(); err != nil {
					return err
				}
				m, err := l.simulate(w, job.Resources{Memory: 64 << 20, Block: 1 << 20, Workers: workers}, check)
				if err == nil {
					modelled[name] = append(modelled[name], sample{wall: m.Path.Seconds()})
				}
				return err
			}}
		}
		onOne, onTwo := sort("0", 1), sort("0,1", 2)
		got, err := l.measureRows(writing(one, onOne, 1), writing(two, onTwo, 2), discarding(one, onOne), discarding(two, onTwo))
		if err != nil {
			return err
		}
		targetHeader()
		l.faster(got, two+noOutput, one+noOutput, 1.75)
		cells("two cores against one, with the output", "", figure(got[one].over(got[two], wall)), "")
		cells("the same, simulated", "", figure(modelled[one].over(modelled[two], wall)), "")
		for _, name := range []string{one, two} {
			ratio := modelled[name].over(got[name], wall)
			l.atMost(fmt.Sprintf("%s: error of the model, which gives %s s", name, figure(modelled[name].median(wall))), 0.15, math.Abs(ratio-1))
		}
		return nil
	})
}

// manyCores uses the disk, directly. On tmpfs the threads for I/O would copy every
// byte, and that work, which any core can do, would flatter the speed-up.
func (l *lab) manyCores(w workload, size int64, teams ...int) error {
	memory := l.size / 2
	if !l.section(fmt.Sprintf("Simulated cores: %s of %s at `-M %s %s`", budget.FormatSize(size), w.name, budget.FormatSize(memory), w.flags)) {
		return nil
	}
	check, err := w.write(l, size)
	if err != nil {
		return err
	}
	header("Workers", "Work, s", "Time, s", "Its largest parts")
	took := map[int]float64{}
	for _, workers := range teams {
		// A pause of the thread falls on one task, and so counts for all workers. The median leaves those out.
		turns := make([]*simulate.Machine, min(l.runs, 3))
		for i := range turns {
			if turns[i], err = l.simulate(w, job.Resources{Memory: memory, Workers: workers, Direct: blockfile.DirectOn}, check); err != nil {
				return err
			}
		}
		slices.SortFunc(turns, func(a, b *simulate.Machine) int { return cmp.Compare(a.Path, b.Path) })
		m := turns[len(turns)/2]
		took[workers] = m.Path.Seconds()
		cells(fmt.Sprint(workers), figure(m.Work.Seconds()), figure(took[workers]), largestSteps(m, 8))
	}
	targetHeader()
	l.atLeast("16 workers against one, simulated", w.speedUp, took[1]/took[16])
	if took[64] > 0 {
		l.atLeast("64 workers against one, simulated", 32, took[1]/took[64])
	}
	costs, err := teamCosts()
	fmt.Printf("\nMeasured for the model: %v to fork and join, %v to wake a worker and %v to call it, %v to pass a cache line.\n",
		costs.Fork, costs.Wake, costs.Call, costs.Line)
	return err
}

func largestSteps(s *simulate.Machine, n int) (text string) {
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

// room sorts on a filesystem that has 1.2 N free for temp space and the output
// together. On a roomier one, a sort takes more.
func (l *lab) room(w workload) error {
	const limit = 1.2
	if !l.section(fmt.Sprintf("Free space needed: %s of %s", budget.FormatSize(l.size), w.name)) {
		return nil
	}
	// The mount ends with its namespace, however the script does.
	const onSmallDisk = "unshare -m bash -ec 'mount -o loop image small; %s'"
	if l.shell(fmt.Sprintf("{ mkdir small && mkfs.ext4 -q -m 0 image %dk && "+onSmallDisk+"; } >/dev/null 2>&1", max(2*l.size>>10, 64<<10), "true")) != nil {
		fmt.Println("\nSkipped: it takes root, e2fsprogs and a loop device.")
		return nil
	}
	check, err := w.write(l, l.size)
	if err != nil {
		return err
	}
	size, err := l.sizeOf("in")
	if err != nil {
		return err
	}
	fill := fmt.Sprintf("fallocate -l $(($(stat -f -c %%a*%%S small) - %.0f)) small/ballast; ", limit*size)
	sort := "emsort -M 64MiB -B 1MiB -T small " + w.flags + " -o small/out in; cp small/out out"
	if err := cmp.Or(l.shell(fmt.Sprintf(onSmallDisk, fill+sort)), check()); err != nil {
		return err
	}
	fmt.Printf("\nIt fits in %.1f N.\n", limit)
	return nil
}

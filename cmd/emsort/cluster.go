package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"emsort/internal/cli/process"
	"emsort/internal/cluster"
	"emsort/internal/job"
)

const (
	// taskCommand is what the nodes run.
	taskCommand = "__task"
	// clusterMemory is each task's M by default: this machine says nothing of
	// the nodes.
	clusterMemory = 512 << 20
)

// localFlags lists the flags that cluster refuses. A test asks of each new flag
// whether it belongs here, so that none can go unheeded.
var localFlags = []string{"merge", "check", "quiet-check", "explain", "skip-bad-lines", digestFlag}

const clusterLong = `The inputs, the output, DIR and this program must be on a filesystem that the nodes
share. The output is that of a local sort with the same flags. Several inputs, and
line mode, need -o. -M (by default 512MiB) and --parallel are for each worker, and
are asked of Slurm. Running the same command again resumes the sort.`

const clusterExamples = `  emsort cluster --workers 100 --work-dir /scratch/w -M 8G --sbatch=--time=60 in.bin out.bin
  emsort cluster --workers 100 --work-dir /scratch/w -k1,1V -k2,2n -o all.bed.gz *.bed.gz`

func (a *app) clusterCommand() *cobra.Command {
	s, slurm, sorter := new(sortFlags), new(cluster.Slurm), &cluster.Sorter{Data: dataOf}
	cmd := &cobra.Command{
		Use:     "cluster --workers N --work-dir DIR [flags] {IN OUT | -o OUT IN...}",
		Short:   "run one sort across a Slurm cluster",
		Long:    clusterLong,
		Example: clusterExamples,
	}
	f := flags{cmd}
	f.count(&sorter.Request.Workers, "workers", 1, "the tasks of each job array")
	cmd.Flags().StringVar(&sorter.WorkDir, "work-dir", "", "keep the work files in `DIR`")
	_ = f.MarkFlagDirname("work-dir")
	cmd.Flags().StringArrayVar(&slurm.Extra, "sbatch", nil, "pass `ARG` to sbatch; repeatable")
	s.define(f, &a.Console)
	for _, name := range localFlags {
		cmd.Flags().Lookup(name).Hidden = true
	}
	cmd.Flags().Bool("help", false, "print this help")

	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if err := a.clusterRequest(sorter, s, f, args); err != nil {
			return err
		}
		return a.cluster(sorter, slurm, s)
	}
	return cmd
}

// clusterRequest checks the command line, and fills in what sorter is to do.
func (a *app) clusterRequest(sorter *cluster.Sorter, s *sortFlags, f flags, args []string) error {
	given := f.given()
	for _, g := range given {
		if slices.Contains(localFlags, g.Name) {
			return fmt.Errorf("cluster does not take %s; only a local sort does", flagName(g.Flag))
		}
	}
	r := &sorter.Request
	switch {
	case sorter.WorkDir == "" || r.Workers == 0:
		return errors.New("cluster needs --workers N and --work-dir DIR")
	case r.Workers > cluster.MaxWorkers:
		return fmt.Errorf("--workers can be %d at most", cluster.MaxWorkers)
	}
	spec, err := s.spec(f, args, a.Note)
	if err != nil {
		return err
	}
	if spec.Output == nil || slices.Contains(spec.Inputs, job.Stdio) {
		return errors.New("cluster needs files: IN OUT, or -o OUT and the inputs, as line mode always does")
	}
	if i := slices.IndexFunc(given, func(g givenFlag) bool { return g.word() == "--header=1" }); i >= 0 && !s.data.table.given() && s.data.Comments == nil {
		given[i].value = findHeader // it means the same here, and is so spelled in work directories of version 2
	}
	r.Inputs, r.Output, r.Format, r.Flags = spec.Inputs, *spec.Output, s.data.Format, append(dataWords(given), s.data.order.locale.pin()...)
	seed, err := process.Seed(s.data.order.randomSource)
	sorter.Survey = func(res job.Resources, sys job.System) (cluster.Premises, error) {
		spec.Resources = res
		premises, err := s.data.order.readings.survey(spec, sys)
		premises.Seed = seed
		return premises, err
	}
	return cmp.Or(err, s.report.Check(spec))
}

// newDataFlags returns a command line that has only the flags for the data.
func newDataFlags() (*dataFlags, flags) {
	d, f := new(dataFlags), flags{new(cobra.Command)}
	d.define(f)
	return d, f
}

// dataWords spells the flags for the data, but for --format, in an order that
// depends on the command line's only where that has a meaning.
func dataWords(given []givenFlag) (words []string) {
	_, data := newDataFlags()
	slices.SortStableFunc(given, func(a, b givenFlag) int { return cmp.Compare(a.Name, b.Name) })
	for _, g := range given {
		if g.Name != "format" && data.Flags().Lookup(g.Name) != nil {
			words = append(words, g.word())
		}
	}
	return slices.Compact(words)
}

// dataOf is the cluster.DataFunc that reads dataWords.
func dataOf(r cluster.Request, premises cluster.Premises, res job.Resources, sys job.System) (_ job.Data, err error) {
	d, f := newDataFlags()
	if err := f.Flags().Parse(r.Flags); err != nil {
		return job.Data{}, err
	}
	d.Format, d.order.seed = r.Format, &premises.Seed
	spec := job.Spec{Resources: res}
	if spec.Data, err = d.options(f, func(string) {}); err == nil { // the command line has had its notes
		err = d.order.readings.assume(premises, &spec, sys)
	}
	return spec.Data, err
}

func (a *app) cluster(sorter *cluster.Sorter, slurm *cluster.Slurm, s *sortFlags) error {
	sorter.Resources = s.resources.Given()
	sorter.Resources.Memory = cmp.Or(sorter.Resources.Memory, clusterMemory)
	self, err := os.Executable()
	if err = cmp.Or(err, sorter.Resources.Validate(), slurm.Check()); err != nil {
		return err
	}
	a.OnSignal = func() {
		if err := slurm.Abort(); err != nil {
			a.Say(err.Error())
		}
	}
	sorter.Scheduler, sorter.Command, sorter.System = slurm, []string{self, taskCommand}, a.system(job.Resources{Workers: 1})
	a.showProgress(false, func(elapsed time.Duration) progress {
		return countProgress("cluster", sorter.Done.Load(), sorter.Total.Load(), "tasks", elapsed)
	})
	s.report.Style = cmp.Or(s.report.Style, "text")
	report, err := sorter.Run()
	return a.conclude(&s.report, report, err)
}

func (a *app) taskCommand() *cobra.Command {
	return &cobra.Command{
		Use:    taskCommand + " DIR ID STAGE",
		Hidden: true,
		Args:   cobra.ExactArgs(3),
		RunE: func(_ *cobra.Command, args []string) error {
			index, err := strconv.Atoi(os.Getenv("SLURM_ARRAY_TASK_ID"))
			if err != nil {
				return errors.New("this is run by the job arrays of emsort cluster")
			}
			syscall.Umask(0o077) // work files are temp data
			start := func(res *job.Resources) (sys job.System, err error) {
				if granted, _ := strconv.Atoi(os.Getenv("SLURM_CPUS_ON_NODE")); res.Workers == 0 {
					res.Workers = granted
				}
				if *res, err = (&process.Wishes{Resources: *res}).Resolve(); err != nil {
					return sys, err
				}
				return a.system(*res), nil
			}
			return cluster.Node{Data: dataOf, Start: start}.RunTask(args[0], args[1], cluster.Stage(args[2]), index)
		},
	}
}

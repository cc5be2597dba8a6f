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
	"github.com/spf13/pflag"

	"emsort/internal/cluster"
	"emsort/internal/codec"
	"emsort/internal/job"
	"emsort/internal/process"
)

const (
	// taskCommand is what the nodes run.
	taskCommand = "__task"
	// clusterMemory is each task's M by default: this machine says nothing of
	// the nodes.
	clusterMemory = 512 << 20
)

// clusterFlags lists the flags of a sort that cluster takes too.
var clusterFlags = []string{
	"reverse", "unique", "format", "algo", "textbook", "memory", "block-size", "buffer-size",
	"temporary-directory", "direct", "parallel", "stats", "stats-file", "quiet",
}

func (a *app) clusterCommand() *cobra.Command {
	s, slurm, sorter := new(sortFlags), new(cluster.Slurm), new(cluster.Sorter)
	cmd := &cobra.Command{
		Use:   "cluster --workers N --work-dir DIR [flags] IN OUT",
		Short: "run one sort across a Slurm cluster",
		Long: `IN, OUT, DIR and this program must be on a filesystem that the nodes share. IN is
raw u64 keys or decimal text. -M (by default 512MiB) and --parallel are for each
worker, and are asked of Slurm. Running the same command again resumes the sort.`,
		Example: "  emsort cluster --workers 100 --work-dir /scratch/w -M 8G --sbatch=--time=60 in.bin out.bin",
	}
	f := flags{cmd}
	f.count(&sorter.Request.Workers, "workers", 1, "the tasks of each job array")
	cmd.Flags().StringVar(&sorter.WorkDir, "work-dir", "", "keep the work files in `DIR`")
	f.complete("work-dir", nil, cobra.ShellCompDirectiveFilterDirs)
	cmd.Flags().StringArrayVar(&slurm.Extra, "sbatch", nil, "pass `ARG` to sbatch; repeatable")
	own := []string{"workers", "work-dir", "sbatch"}
	s.define(f, &a.Console)
	var refused []*pflag.Flag
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if !slices.Contains(own, flag.Name) && !slices.Contains(clusterFlags, flag.Name) {
			flag.Hidden, refused = true, append(refused, flag)
		}
	})
	cmd.Flags().Bool("help", false, "print this help")

	cmd.RunE = func(_ *cobra.Command, args []string) error {
		for _, flag := range refused {
			if flag.Changed {
				return fmt.Errorf("cluster does not take %s; it sorts raw u64 or decimal keys, with -r and -u", flagName(flag))
			}
		}
		switch {
		case len(args) != 2 || slices.Contains(args, job.Stdio):
			return errors.New("cluster needs two files, IN and OUT")
		case sorter.WorkDir == "" || sorter.Request.Workers == 0:
			return errors.New("cluster needs --workers N and --work-dir DIR")
		case sorter.Request.Workers > cluster.MaxWorkers:
			return fmt.Errorf("--workers can be %d at most", cluster.MaxWorkers)
		case s.data.Format != codec.Auto && s.data.Format != codec.Bin && s.data.Format != codec.Text:
			return fmt.Errorf("cluster does not take --format %s; it sorts bin and text", s.data.Format)
		}
		r := &sorter.Request
		r.Input, r.Output, r.Format, r.Reverse, r.Unique = args[0], args[1], s.data.Format, s.data.Reverse, s.data.Unique
		return a.cluster(sorter, slurm, s)
	}
	return cmd
}

func (a *app) cluster(sorter *cluster.Sorter, slurm *cluster.Slurm, s *sortFlags) error {
	sorter.Resources = s.resources.Given()
	sorter.Resources.Memory = cmp.Or(sorter.Resources.Memory, clusterMemory)
	self, err := os.Executable()
	files := job.Spec{Inputs: []string{sorter.Request.Input}, Output: &sorter.Request.Output}
	if err = cmp.Or(err, sorter.Resources.Validate(), s.report.Check(files), slurm.Check()); err != nil {
		return err
	}
	a.OnSignal = func() {
		if err := slurm.Abort(); err != nil {
			a.Say(err.Error())
		}
	}
	sorter.Scheduler, sorter.Command, sorter.System = slurm, []string{self, taskCommand}, a.system(1, true)
	a.showProgress(false, func(elapsed time.Duration) progress {
		return countProgress("cluster", sorter.Done.Load(), sorter.Total.Load(), "tasks", elapsed)
	})
	report, err := sorter.Run()
	a.EndStatus()
	if err != nil {
		return err
	}
	return s.report.Print(&a.Console, report, true)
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
			return cluster.RunTask(args[0], args[1], cluster.Stage(args[2]), index, func(res *job.Resources) (sys job.System, err error) {
				if granted, _ := strconv.Atoi(os.Getenv("SLURM_CPUS_ON_NODE")); res.Workers == 0 {
					res.Workers = granted
				}
				if *res, err = (&process.Wishes{Resources: *res}).Resolve(); err != nil {
					return sys, err
				}
				return a.system(res.Workers, true), nil
			})
		},
	}
}

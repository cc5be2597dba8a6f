package main

import (
	"github.com/spf13/cobra"

	"emsort/internal/job"
)

func (a *app) queueCommand() *cobra.Command {
	var resources resourceFlags
	var report reportFlags
	cmd := &cobra.Command{
		Use:   "pq [flags] [IN]",
		Short: "run the external priority queue as a filter",
		Long: `It reads the lines "push KEY", "pop [N]" and "delete KEY", and prints each popped
key on a line. A pop that finds the queue empty prints "empty" and stops. A delete
removes one copy, and does nothing if there is none. Output is flushed before it
waits for input.`,
		Example: `  printf 'push 7\npush 3\npush 5\ndelete 3\npop 2\n' | emsort pq`,
		Args:    cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) (err error) {
			spec := job.Spec{Inputs: append(args, job.Stdio)[:1]}
			if spec.Resources, err = resources.Resolve(); err != nil {
				return err
			}
			return a.runJob(job.Queue, spec, &report)
		},
	}
	resources.define(flags{cmd})
	report.define(flags{cmd}, &a.Console)
	return cmd
}

// Command sort is GNU sort's command line over emsort's engines.
//
// Its output and exit status are GNU sort's. What it cannot do exactly, it
// hands to the next sort on PATH before it reads anything. Scripts call it
// thousands of times on a few lines, so it links nothing that costs time at
// the start: no cobra, no progress bar and no decompressor.
package main

import (
	"errors"
	"fmt"
	"os"

	"emsort/internal/cli/process"
	"emsort/internal/codec"
	"emsort/internal/job"
)

func main() {
	var failure error
	status := process.Run("sort", func(p *process.Process) error {
		failure = run(p, os.Args[1:])
		return failure
	})
	if errors.As(failure, new(badWord)) {
		status = exitBadWord
	}
	os.Exit(status)
}

func run(p *process.Process, args []string) error {
	c, err := parse(args)
	if err != nil {
		return err
	}
	if c.text != "" {
		_, err := os.Stdout.WriteString(c.text)
		return err
	}
	var report process.Reporting
	if err := parseExtras(os.Getenv(extrasVariable), &c.wishes.Resources, &report); err != nil {
		return fmt.Errorf("%s: %w", extrasVariable, err)
	}
	if o := c.takeLocale(); o != nil {
		handOver(args, func(path string) {
			if report.Style != "" {
				p.Say(fmt.Sprintf("handing over to %s, because of %s%s", path, o.cause, o.detail))
			}
		})
		return fmt.Errorf("%s needs another sort, and there is none on PATH%s; %s", o.cause, o.detail, o.remedy)
	}
	return c.execute(p, report)
}

// An obstacle is what only another sort can do. detail is empty, or starts with a colon.
type obstacle struct{ cause, detail, remedy string }

// takeLocale puts the environment's locale in the order, unless there is an obstacle.
func (c *command) takeLocale() (o *obstacle) {
	if c.debug {
		return &obstacle{cause: "--debug", remedy: "install GNU coreutils"}
	}
	c.order.Locale, o = loadLocale(c.order.Categories())
	return o
}

func (c *command) execute(p *process.Process, report process.Reporting) error {
	spec, err := c.spec(report)
	if err != nil {
		return err
	}
	system := p.SmallSystem()
	if !c.small {
		system = p.System(spec.Resources)
	}
	system.Note, system.Final = func(string) {}, report == process.Reporting{}
	p.QuietCheck = c.mode.Check == 'C'
	result, err := c.mode.Task().Do(spec, system)
	if err != nil {
		return process.PastFileLimit(err)
	}
	return report.Print(&p.Console, result)
}

// spec reads the files that the options name, and settles the resources.
func (c *command) spec(report process.Reporting) (spec job.Spec, err error) {
	spec = job.Spec{Inputs: c.inputs, Output: c.output, AnyLineLength: true}
	if c.filesFrom != nil {
		spec.Inputs, err = process.ReadNames(*c.filesFrom)
		if err != nil {
			return spec, err
		}
	}
	if c.mode.Check != 0 && len(spec.Inputs) > 1 {
		return spec, fmt.Errorf("extra operand '%s' not allowed with -%c", spec.Inputs[1], c.mode.Check)
	}
	if c.order.NeedsSeed() {
		c.order.Seed, err = process.Seed(c.randomSource)
		if err != nil {
			return spec, err
		}
	}
	spec.Data = job.Lines(codec.Options{Unique: c.unique, ZeroTerminated: c.zeroTerminated, Verbatim: true}, c.order)
	if err := process.SettleStreams(spec.Inputs, spec.Output, report); err != nil {
		return spec, err
	}
	c.wishes.CompressTemp = c.compressProgram != nil
	if os.Getenv(extrasVariable) == "" {
		spec.Resources, c.small, err = c.wishes.ResolveSmall(spec.Inputs)
	} else { // its flags are orders, and its statistics should not depend on timing
		spec.Resources, err = c.wishes.Resolve()
	}
	if err != nil {
		return spec, err
	}
	return spec, report.Check(spec)
}

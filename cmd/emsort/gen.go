package main

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"emsort/internal/codec"
	"emsort/internal/codec/keygen"
	"emsort/internal/inherit"
	"emsort/internal/job"
)

// maxKeys keeps the bytes of any format within an int64.
const maxKeys = 1 << 53

func (a *app) genCommand() *cobra.Command {
	count, dist, seed, f := int64(-1), "uniform", uint64(1), codec.Auto
	cmd := &cobra.Command{
		Use:   "gen --keys N [flags] [OUT]",
		Short: "write reproducible keys",
		Long: `The same flags give the same keys. The format follows OUT's extension; without
one it is bin for a file and text for the standard output.`,
		Example: "  emsort gen --keys 1e9 --dist zipf big.bin\n  emsort gen --keys 10 --dist dense | emsort",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			if count < 0 {
				return errors.New("gen needs --keys N")
			}
			var output *string
			fallback := codec.Text
			if len(args) == 1 && args[0] != job.Stdio {
				if output, fallback = &args[0], codec.ByExtension(args[0]); fallback == codec.Auto {
					fallback = codec.Bin
				}
			}
			if f == codec.Auto {
				f = fallback
			}
			keys, err := keygen.New(dist, uint64(count), seed)
			if err != nil {
				return err
			}
			workers := inherit.Threads().Workers(0)
			a.showProgress(output == nil, func(elapsed time.Duration) progress {
				return countProgress("generate", a.Stats.KeysOut.Load(), count, "keys", elapsed)
			})
			defer a.EndStatus()
			return job.Generate(keys, count, f, output, workers, a.system(job.Resources{Workers: workers}))
		},
	}
	set := flags{cmd}
	set.parsed("keys", "", "N", "how many keys, such as 1000 or 1e9", func(s string) error {
		n, err := strconv.ParseFloat(strings.ReplaceAll(s, "_", ""), 64)
		if count = int64(n); err != nil || n < 0 || n > maxKeys || n != math.Trunc(n) {
			return errors.New("use a whole number, such as 1000 or 1e9")
		}
		return nil
	})
	choice(set, &dist, "dist", keygen.Names(), "the distribution")
	cmd.Flags().Uint64Var(&seed, "seed", seed, "the seed `S`")
	choice(set, &f, "format", codec.Formats, "the output's format")
	cmd.Flags().BoolVarP(&a.Quiet, "quiet", "q", false, "show no progress")
	return cmd
}

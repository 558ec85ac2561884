package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
)

type generateFlags struct {
	spec       synthetic.Spec
	out, truth string // files
}

func (a *app) generateCommand() *cobra.Command {
	f := generateFlags{spec: synthetic.Default()}
	spec := &f.spec
	cmd := &cobra.Command{
		Use:     "generate",
		Short:   "Write a random problem as a table",
		Example: "  ccvmin generate -m 100 -n 5 --snr 40 --out data.csv --truth truth.json",
		Args:    arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			spec.FixedNoise = cmd.Flag("noise-sd").Changed
			if cmd.Flag("observed").Changed && spec.Observed == 0 {
				return usagef("--observed must be at least 1")
			}
			return a.generate(cmd.Context(), &f)
		},
	}
	flags := cmd.Flags()
	flags.IntVarP(&spec.Rows, "rows", "m", spec.Rows, "rows")
	flags.IntVarP(&spec.Columns, "columns", "n", spec.Columns, "design columns")
	flags.IntVar(&spec.Responses, "responses", spec.Responses, "response columns")
	flags.IntVar(&spec.Blocks, "blocks", spec.Blocks, "blocks of equal size, inside which rows are shuffled")
	flags.Float64Var(&spec.SNR, "snr", spec.SNR,
		"signal-to-noise ratio in `dB`: the noise's standard deviation is ‖x‖·10^(−dB/20); inf for none")
	flags.Float64Var(&spec.NoiseSD, "noise-sd", 0, "the noise's standard deviation, in place of --snr")
	flags.Float64Var(&spec.Shuffled, "shuffled", spec.Shuffled, "`share` of the rows that are shuffled")
	flags.IntVar(&spec.Observed, "observed", 0, "keep this `number` of responses, and leave the others empty")
	flags.IntVar(&spec.Outliers, "outliers", 0, "replace this `number` of responses by values that belong to no row")
	flags.StringVar(&spec.Design, "design", spec.Design,
		"`distribution` of the design: "+strings.Join(synthetic.Designs, ", "))
	flags.Int64Var(&spec.Seed, "seed", spec.Seed, "seed")
	flags.StringVar(&f.out, "out", "", "CSV, .tsv or .xlsx `file` to write (default: standard output)")
	flags.StringVar(&f.truth, "truth", "", "JSON `file` for the planted coefficients, pairing and noise level")
	cmd.MarkFlagsMutuallyExclusive("snr", "noise-sd")
	return cmd
}

func (a *app) generate(ctx context.Context, f *generateFlags) (err error) {
	if err := f.spec.Validate(); err != nil {
		return usage(err)
	}
	out := cmp.Or(f.out, "-")
	target := dataset.NewTarget(out)
	a.warn(target.Notes())
	if err := target.CheckRoom(f.spec.Rows); err != nil {
		return usage(err)
	}
	if err := a.probeOutputs(nil, a.tableFile(out), f.truth); err != nil {
		return err
	}
	problem, truth := f.spec.Generate()
	if f.truth != "" {
		if err := atomicfile.WriteJSON(f.truth, truth); err != nil {
			return err
		}
	}
	table := dataset.ProblemOutput(problem)
	write := func(w io.Writer) error { return table.Write(stoppableWriter{ctx, w}, target) }
	if a.caller == nil {
		return a.writeTable(out, write)
	}
	a.caller.reply.Table = table.Columns()
	a.caller.reply.Result, err = json.Marshal(truth)
	if err != nil || f.out == "" {
		return err
	}
	return a.writeTable(out, write)
}

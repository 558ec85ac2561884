package cli

import (
	"context"
	"errors"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/internal/study"
)

type reproduceFlags struct {
	out, data string // folders
	quick     bool
}

func (a *app) reproduceCommand() *cobra.Command {
	var f reproduceFlags
	cmd := &cobra.Command{
		Use:   "reproduce --out DIR",
		Short: "Run the studies that reproduce the paper's figures and table",
		Args:  arguments(0, 0),
		RunE:  func(cmd *cobra.Command, _ []string) error { return a.reproduce(cmd.Context(), &f) },
	}
	cmd.Flags().StringVar(&f.out, "out", "", "`folder` for the studies")
	cmd.Flags().StringVar(&f.data, "data", "", "`folder` of CSV files for Figure 2")
	cmd.Flags().BoolVar(&f.quick, "quick", false, "one seed and short time limits")
	require(cmd, "out")
	return cmd
}

func (a *app) reproduce(ctx context.Context, f *reproduceFlags) error {
	names := []string{"figure2", "figure1a", "figure1bcd", "table1"}
	if f.data == "" {
		names = names[1:]
		a.tell("note: Figure 2 is left out, since --data names no folder of real data\n")
	}
	for _, name := range names {
		run := studyFlags{source: study.Source{Name: name, Data: f.data}, out: filepath.Join(f.out, name), jobs: 1}
		if f.quick {
			run.source.Seeds = 1
			run.source.Overrides = []string{"search.time_limit=300ms"}
		}
		a.print("\n== " + name + "\n")
		if err := errors.Join(a.runStudy(ctx, &run), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

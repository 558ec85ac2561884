package cli

import (
	"encoding/json"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/textfile"
)

// startFlags give a search solutions: one to start from, and one to verify against.
type startFlags struct {
	start, known string // JSON files
	coefficients []float64
	verify       bool
}

func (f *startFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.start, "start", "",
		"start from the fits or assignment in this JSON `file`, such as an earlier result")
	flags.Float64SliceVar(&f.coefficients, "start-coefficients", nil,
		"start from these `numbers`, one for each design column")
	flags.BoolVar(&f.verify, "verify", false, "cross-check every bound against real pairings; several times slower")
	flags.StringVar(&f.known, "known", "", "verify, and name any plugin that cuts off the solution in this JSON `file`")
	cmd.MarkFlagsMutuallyExclusive("start", "start-coefficients")
}

func (f *startFlags) applyTo(s *search) (err error) {
	s.settings.Verify = f.verify || f.known != ""
	s.settings.Start, err = readSolution(f.start, s.problem)
	if err != nil {
		return err
	}
	if f.coefficients != nil {
		s.settings.Start.Fits = []framework.Fit{{Coefficients: f.coefficients}}
	}
	s.settings.Known, err = readSolution(f.known, s.problem)
	return err
}

// readSolution reads a result, or the truth that generate wrote. The path "" gives none.
func readSolution(path string, problem framework.Problem) (framework.Start, error) {
	const largestFile = 1 << 28
	var stored struct {
		framework.Start
		Columns []string
	}
	if path == "" {
		return stored.Start, nil
	}
	data, err := textfile.ReadSmall(path, largestFile)
	if err != nil {
		return stored.Start, usage(err)
	}
	err = json.Unmarshal(data, &stored)
	sameName := func(name string, c framework.Column) bool { return name == c.Name }
	switch {
	case err != nil:
		err = usagef("%s is not a result in JSON: %w", path, err)
	case stored.Fits == nil && stored.Assignment == nil:
		err = usagef("%s has neither fits nor an assignment", path)
	case stored.Columns != nil && !slices.EqualFunc(stored.Columns, problem.Design, sameName):
		err = usagef("%s is for other design columns: %q", path, stored.Columns)
	}
	return stored.Start, err
}

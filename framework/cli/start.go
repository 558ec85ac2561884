package cli

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/textfile"
	"github.com/ccvmin/ccvmin/internal/call"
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
		"start from these `numbers`, one for each design column and, for --pairs, the intercept last")
	flags.BoolVar(&f.verify, "verify", false, "cross-check every bound against real pairings; several times slower")
	flags.StringVar(&f.known, "known", "", "verify, and name any plugin that cuts off the solution in this JSON `file`")
	call.JSONFile.Mark(flags, "start", "known")
	cmd.MarkFlagsMutuallyExclusive("start", "start-coefficients")
}

func (f *startFlags) applyTo(a *app, s *search) (err error) {
	s.settings.Verify = f.verify || f.known != ""
	s.settings.Start, err = a.readSolution(f.start, s.problem)
	if err != nil {
		return err
	}
	if f.coefficients != nil {
		fit := framework.Fit{Coefficients: f.coefficients}
		if n := len(s.problem.Design); s.problem.Intercept && len(f.coefficients) == n+1 {
			fit = framework.Fit{Coefficients: f.coefficients[:n], Intercept: f.coefficients[n]}
		}
		s.settings.Start.Fits = []framework.Fit{fit}
	}
	s.settings.Known, err = a.readSolution(f.known, s.problem)
	return err
}

// A storedSolution is the part of a result that gives a solution. Its numbers
// are pointers, since a null would otherwise pass for 0.
type storedSolution struct {
	Columns []string
	Fits    []struct {
		Response     string
		Intercept    float64
		Coefficients []*float64
	}
	Assignment []*int
}

// readSolution reads a result, or the truth that generate wrote. The path "" gives none.
func (a *app) readSolution(path string, problem framework.Problem) (framework.Start, error) {
	if path == "" {
		return framework.Start{}, nil
	}
	data, err := a.readDocument(path)
	if err != nil {
		return framework.Start{}, usage(err)
	}
	var stored storedSolution
	if err := json.Unmarshal(data, &stored); err != nil {
		return framework.Start{}, usagef("%s is not a result in JSON: %s", path, describeJSONError(data, err))
	}
	start, err := stored.startFor(problem)
	if err != nil {
		return start, usagef("%s %w", path, err)
	}
	return start, nil
}

func (a *app) readDocument(path string) ([]byte, error) {
	const largestFile = 1 << 28
	if given := a.caller.document(path); given != nil {
		return given, nil
	}
	return textfile.ReadSmall(path, largestFile)
}

func (s *storedSolution) startFor(problem framework.Problem) (start framework.Start, err error) {
	sameName := func(name string, c framework.Column) bool { return name == c.Name }
	if s.Fits == nil && s.Assignment == nil {
		return start, errors.New("has neither fits nor an assignment")
	}
	if s.Columns != nil && !slices.EqualFunc(s.Columns, problem.Design, sameName) {
		return start, fmt.Errorf("is for other design columns: %q", s.Columns)
	}
	for _, fit := range s.Fits {
		coefficients, err := withoutNulls(fit.Coefficients, "coefficients")
		if err != nil {
			return start, err
		}
		start.Fits = append(start.Fits,
			framework.Fit{Response: fit.Response, Intercept: fit.Intercept, Coefficients: coefficients})
	}
	start.Assignment, err = withoutNulls(s.Assignment, "assignment")
	return start, err
}

func withoutNulls[T int | float64](list []*T, name string) (values []T, err error) {
	for i, value := range list {
		if value == nil {
			return nil, fmt.Errorf("has null for entry %d of its %s, where a number belongs", i+1, name)
		}
		values = append(values, *value)
	}
	return values, nil
}

// describeJSONError gives the line of a fault, and no name of a Go type.
func describeJSONError(data []byte, err error) string {
	line := func(offset int64) int { return bytes.Count(data[:min(offset, int64(len(data)))], []byte("\n")) + 1 }
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Sprintf("line %d: %v", line(syntax.Offset), syntax)
	}
	if misfit, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field := cmp.Or(strings.ToLower(misfit.Field), "a result")
		return fmt.Sprintf("line %d: %s cannot take this %s", line(misfit.Offset), field, misfit.Value)
	}
	return err.Error()
}

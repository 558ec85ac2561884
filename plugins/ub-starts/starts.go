// Package starts tries the quick methods that solve many problems outright:
// those that are only partly shuffled, and those with many responses. Each round
// is one of them, followed by alternating minimisation.
package starts

import (
	"context"
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// Plugin is ub-starts.
var Plugin = contract.Plugin{
	Name: "starts",
	Doc:  "descends from the given order, robust fits, leverage scores and Gromov–Wasserstein",
	Options: []contract.Option{
		{Name: "given", Default: contract.Bool(true), Doc: "start from least squares on the rows as given"},
		{Name: "robust", Default: contract.Bool(true), Doc: "start from a fit that discounts the rows that miss"},
		{Name: "leverage", Default: contract.Bool(true),
			Doc: "with several responses, start from the rows sorted by leverage"},
		{Name: "gromov", Default: contract.Bool(true),
			Doc: "with several responses, start from the pairing that best keeps the distances between rows"},
		{Name: "restarts", Default: contract.Int(64), Max: 1e6,
			Doc: "from four columns and responses on, repeat gromov up to so often while it has no clear winner"},
		{Name: "mixture", Default: contract.Bool(true),
			Doc: "start from a fit to the few rows that are in their place, if there are any"},
	},
	Schedule: contract.Schedule{Rounds: int64(len(methods))},
	Models:   []contract.Model{contract.ModelLimits},
	Idle: func(in *contract.Instance, _ contract.Options) map[string]string {
		reasons := map[string]string{"every": "it chooses its own starts"}
		if in.Responses == 1 {
			reasons["leverage"], reasons["gromov"] = "there is only one response", "there is only one response"
		}
		if !mayRestart(in) {
			reasons["restarts"] = "there are fewer than four columns or responses"
		}
		if len(in.BlockStart) > 2 {
			reasons["mixture"] = "the rows are in blocks"
		}
		return reasons
	},
	New: contract.NewHeuristic(func(s *contract.Setup) (contract.Heuristic, error) {
		return &starts{setup: *s, instance: s.Instance}, nil
	}),
}

// A method returns a point to descend from, or nil if it does not apply.
type method struct {
	option string
	start  func(*starts, context.Context) ([]float64, error)
}

var methods = []method{
	{"robust", (*starts).robust},
	{"gromov", (*starts).gromov},
	{"given", (*starts).given},
	{"leverage", (*starts).leverage},
	{"mixture", (*starts).mixture},
}

type starts struct {
	setup    contract.Setup
	instance *contract.Instance
	matcher  *contract.Matcher // built for the first descent
	work     int64             // in the present round
	seed     uint64            // likewise
}

func (s *starts) Propose(ctx context.Context, request *contract.Request, out *contract.Proposals) error {
	out.Exhausted = request.Round+1 >= int64(len(methods))
	if len(request.Starts) > 0 || request.Round >= int64(len(methods)) {
		return nil
	}
	m := methods[request.Round]
	if !s.setup.Options[m.option].Bool() {
		return nil
	}
	s.work, s.seed = 0, request.Seed
	point, err := m.start(s, ctx)
	if point != nil && err == nil {
		_, err = s.descend(ctx, point)
		out.Points = append(out.Points, point...)
	}
	out.Work = s.work
	return err
}

func (s *starts) given(context.Context) ([]float64, error) {
	pairing := make([]int32, s.instance.Rows)
	for i := range pairing {
		pairing[i] = int32(i)
	}
	return s.pointOf(pairing), nil
}

func (s *starts) pointOf(pairing []int32) []float64 {
	point := make([]float64, s.instance.Dim())
	s.instance.Point(pairing, point)
	return point
}

// A method gives up once a step gains less than this share. From a good start they gain ever more, until the end.
const leastGain = 0.01

func (s *starts) descend(ctx context.Context, point []float64) (residual float64, err error) {
	const mostSteps = 30
	if s.matcher == nil {
		s.matcher = s.setup.NewMatcher()
	}
	residual = math.Inf(1)
	steps, err := s.matcher.DescendUntil(ctx, point, mostSteps, func(float64) bool {
		previous := residual
		residual = s.instance.Cost(point, s.matcher.Pairing())
		return residual > (1-leastGain)*previous
	})
	s.work += int64(steps)
	return residual, err
}

// Package levenberg looks for the best fit to one response with many columns.
//
// At the right point, smooth functions have the same means over the predictions
// as over the responses, whatever their order. Unlike the residual of a sort,
// those means change smoothly, so Levenberg–Marquardt can follow them from much
// farther away. A population of points does so, in vector lanes. A sort then
// ranks them, and the best are the starts of the next generation.
package levenberg

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/fit"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// Plugin is ub-levenberg.
var Plugin = contract.Plugin{
	Name: "levenberg",
	Doc:  "Levenberg–Marquardt on smooth features of the predictions; for one response and many columns",
	Options: []contract.Option{
		{Name: "population", Default: contract.Int(224), Min: kernel.Lanes, Max: 1 << 16,
			Doc: "points in a generation; beyond 1,000 rows, fewer in proportion"},
		{Name: "generations", Default: contract.Int(6), Min: 1, Max: 1e6, Doc: "generations in a round"},
		{Name: "steps", Default: contract.Int(7), Min: 1, Max: 100, Doc: "steps of each point in a generation"},
		{Name: "least_columns", Default: contract.Int(2), Min: 2, Max: 1e9,
			Doc: "do nothing with fewer coordinates than this"},
	},
	Schedule: contract.Schedule{Rounds: 1, Share: 0.5},
	Models:   []contract.Model{contract.ModelLimits},
	Idle: func(in *contract.Instance, options contract.Options) map[string]string {
		reasons := map[string]string{contract.EveryKey: whyIdle(in, options)}
		if in.Responses == 1 && fit.FewBlocks(in) {
			reasons["least_columns"] = ""
		}
		return reasons
	},
	New: contract.NewHeuristic(func(s *contract.Setup) (contract.Heuristic, error) {
		return &search{setup: *s, dim: s.Instance.Dim()}, nil
	}),
}

const (
	// mostColumns is far beyond what the method can solve.
	mostColumns = 32
)

// These and the stages' were tuned on generated Gaussian problems with twelve columns.
const (
	misfitWeight = 2.5 // over the rows, beside the residual of a sort
	parentShare  = 0.35
	mutation     = 0.47 // the distance of a start from its parent

	polishedShare, polishSteps = 0.21, 48
	firstStride, lastStride    = 0.46, 0.27 // in plain steps per coordinate
)

var polishMomentum = kernel.EveryLane(0.42)

const (
	// A round's best point gets float64 steps if it is within this multiple of the incumbent's residual.
	descendWithin = 1.5
	descentSteps  = 30
)

// A member is one point of the population.
type member struct {
	group []row
	lane  int
	score float32
}

type search struct {
	setup contract.Setup
	dim   int

	// The rest is built in the first round, as most problems need none.
	*algebra
	stepper *stepper
	sorter  *kernel.Matcher
	matcher *contract.Matcher

	population, parents []row // in groups of dim rows
	ranking             []member
	w, z, velocity      []row // of one group

	best         []float64
	bestResidual float64
}

func (s *search) option(name string) int { return int(s.setup.Options[name].Int()) }

// whyIdle says why the method does nothing on an instance, or returns "".
func whyIdle(in *contract.Instance, options contract.Options) string {
	switch {
	case in.Responses > 1:
		return "ub-levenberg handles one response only"
	case !fit.FewBlocks(in): // its features ignore them
		return "with so many blocks, ub-levenberg leaves the work to sorting"
	case int64(in.Dim()) < options["least_columns"].Int() || in.Dim() > mostColumns:
		return fmt.Sprintf("ub-levenberg works only from least_columns to %d columns", mostColumns)
	}
	return ""
}

func (s *search) Propose(ctx context.Context, request *contract.Request, out *contract.Proposals) error {
	if whyIdle(s.setup.Instance, s.setup.Options) != "" {
		out.Exhausted = true
		return nil
	}
	if s.stepper == nil {
		s.prepare()
	}
	rng := rand.New(rand.NewPCG(request.Seed, 0))
	s.bestResidual = math.Inf(1)
	for generation := range s.option("generations") {
		if ctx.Err() != nil {
			break
		}
		if generation == 0 {
			s.scatter(rng, request.Starts)
		} else {
			s.breed(rng)
		}
		out.Work += s.evolve(ctx) + s.polish(ctx)
	}
	if math.IsInf(s.bestResidual, 1) { // the context had ended
		return ctx.Err()
	}
	err := ctx.Err()
	if err == nil && s.bestResidual < descendWithin*request.Residual+1e-6 {
		_, _, err = s.matcher.Descend(ctx, s.best, descentSteps)
	}
	out.Points = append(out.Points, s.best...)
	return err
}

// bandsFor gives about as many harmonics as there are columns, less two to four.
func bandsFor(columns int) int { return max(2, (columns+2)/5) }

func (s *search) prepare() {
	in := s.setup.Instance
	s.algebra = newAlgebra(s.setup.Kernel)
	s.stepper = newStepper(in, s.algebra, bandsFor(s.dim), s.option("steps"))
	s.sorter = kernel.NewMatcher(s.setup.Kernel, in.U, in.Y, in.BlockStart)
	s.matcher = s.setup.NewMatcher()
	const fullRows = 1000 // beyond which a round would take too long
	points := max(1, s.option("population")*fullRows/max(in.Rows, fullRows))
	groups := kernel.RoundUp(points, kernel.Lanes) / kernel.Lanes
	s.population = make([]row, groups*s.dim)
	s.parents = make([]row, groups*s.dim)
	s.w, s.z, s.velocity = make([]row, s.dim), make([]row, s.dim), make([]row, s.dim)
	s.best = make([]float64, s.dim)
}

// eachCoordinate sets the population, point by point.
func (s *search) eachCoordinate(value func(point, k int) float64) {
	for at := range s.population {
		for lane := range kernel.Lanes {
			s.population[at][lane] = float32(value(at/s.dim*kernel.Lanes+lane, at%s.dim))
		}
	}
}

// scatter starts the points anywhere or, if there are starts, near those.
func (s *search) scatter(rng *rand.Rand, starts []float64) {
	s.eachCoordinate(func(point, k int) float64 {
		if len(starts) == 0 {
			return rng.NormFloat64()
		}
		return starts[(point*s.dim+k)%len(starts)] + s.mutate(rng)
	})
}

// breed starts each point near one of the best.
func (s *search) breed(rng *rand.Rand) {
	parents := int(math.Ceil(parentShare * float64(len(s.ranking))))
	s.population, s.parents = s.parents, s.population
	s.eachCoordinate(func(point, k int) float64 {
		parent := &s.ranking[point%parents]
		return float64(parent.group[k][parent.lane]) + s.mutate(rng)
	})
}

func (s *search) mutate(rng *rand.Rand) float64 {
	return mutation / math.Sqrt(float64(s.dim)) * rng.NormFloat64()
}

// evolve moves and ranks the points. It returns its work.
func (s *search) evolve(ctx context.Context) (work int64) {
	weight := float32(misfitWeight) / float32(s.setup.Instance.Rows)
	s.ranking = s.ranking[:0]
	for group := range slices.Chunk(s.population, s.dim) {
		if ctx.Err() != nil {
			break
		}
		s.normalise(group)
		misfits := s.stepper.descend(group)
		for lane, square := range s.project(group) {
			s.ranking = append(s.ranking, member{group, lane, 1 - square + weight*misfits[lane]})
		}
	}
	slices.SortFunc(s.ranking, func(a, b member) int { return cmp.Compare(a.score, b.score) })
	sortsPerStep := s.stepper.bands * s.dim / 8 // as measured
	return int64(len(s.ranking) * (1 + len(s.stepper.stages)*max(1, sortsPerStep)))
}

// polish takes copies of the best points through over-relaxed steps of
// alternating minimisation, as ub-multistart does. It returns its work.
func (s *search) polish(ctx context.Context) (work int64) {
	count := int(polishedShare * float64(len(s.ranking)))
	for first := 0; first < count && ctx.Err() == nil; first += kernel.Lanes {
		for lane, m := range s.ranking[first:][:kernel.Lanes] {
			for k := range s.w {
				s.w[k][lane] = m.group[k][m.lane]
			}
		}
		clear(s.velocity)
		for step := range polishSteps {
			progress := float64(step) / polishSteps
			stride := kernel.EveryLane(float64(s.dim) * between(firstStride, lastStride, progress))
			s.project(s.w)
			s.removeAlong(s.z, s.w)
			s.scale(s.velocity, polishMomentum)
			s.addScaled(s.velocity, s.z, &stride)
			s.addScaled(s.w, s.velocity, &one)
			s.normalise(s.w)
		}
		work += int64(kernel.Lanes * polishSteps)
	}
	return work
}

// project sets z to the points of the best pairings for some directions, and
// keeps the round's best. It returns their squared norms.
func (s *search) project(directions []row) row {
	s.sorter.ProjectLanes(directions, s.z)
	squares := s.dot(s.z, s.z)
	for lane, square := range &squares {
		if residual := 1 - float64(square); residual < s.bestResidual {
			s.bestResidual = residual
			for k := range s.best {
				s.best[k] = float64(s.z[k][lane])
			}
		}
	}
	return squares
}

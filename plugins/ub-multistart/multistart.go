// Package multistart runs over-relaxed alternating minimisation from many
// random starts at once, in vector lanes.
//
// The plain step, w ← z(w), is far too short where all directions fit almost
// equally well. A long step along the unit sphere crosses the shallow local
// optima and stays only in a deep one. The steps shorten as in annealing.
package multistart

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/fit"
	"github.com/ccvmin/ccvmin/framework/kernel"
	robust "github.com/ccvmin/ccvmin/plugins/ub-robust"
	sample "github.com/ccvmin/ccvmin/plugins/ub-sample"
)

// Plugin is ub-multistart.
var Plugin = contract.Plugin{
	Name: "multistart",
	Doc:  "over-relaxed alternating minimisation from many random starts",
	Options: []contract.Option{
		{Name: "starts", Default: contract.Int(0), Max: 1 << 20,
			Doc: "starts in a round; 0 chooses by the problem's size"},
		{Name: "stride", Default: contract.Float(1.4), Max: 100,
			Doc: "length of the first step, in plain steps per coordinate; 0 gives plain steps throughout"},
		{Name: "momentum", Default: contract.Float(0.55), Max: 0.99,
			Doc: "share of each step that carries over to the next"},
		{Name: "halving", Default: contract.Bool(true),
			Doc: "follow only the best starts through the later, shorter steps"},
	},
	Schedule:   contract.Schedule{Rounds: 1, Share: 0.03},
	Models:     []contract.Model{contract.ModelLimits},
	Successors: []contract.Plugin{sample.Plugin, robust.Plugin},
	New:        contract.NewHeuristic(build),
}

// A stage takes some steps with a share of the starts, while the stride falls
// geometrically to a share of the first. These were tuned on generated Gaussian
// problems with ten columns.
var stages = []struct {
	steps         int
	share, stride float64
}{{18, 1, 0.44}, {13, 0.5, 0.32}, {15, 0.125, 0.08}, {4, 0.03, 0}}

const (
	// polishWithin is the multiple of the incumbent's residual within which a
	// round's best point is worth float64 steps.
	polishWithin = 1.5
	polishSteps  = 30
)

// A walker is one start on its way.
type walker struct {
	w, velocity []float64
	longest     float64 // the greatest ‖z‖² so far; the residual is 1 − ‖z‖²
}

type multistart struct {
	instance         *contract.Instance
	matcher          *contract.Matcher
	dim, starts      int
	lanes            int // walkers that cost no more than one
	stride, momentum float64
	halving          bool

	walkers           []walker
	state, w, z, best []float64
	longest           float64
}

func build(s *contract.Setup) (contract.Heuristic, error) {
	in := s.Instance
	m := &multistart{
		instance: in,
		matcher:  s.NewMatcher(),
		dim:      in.Dim(),
		starts:   int(s.Options["starts"].Int()),
		lanes:    kernel.Lanes,
		best:     make([]float64, in.Dim()),
		stride:   s.Options["stride"].Float() * float64(in.Dim()),
		momentum: s.Options["momentum"].Float(),
		halving:  s.Options["halving"].Bool(),
	}
	if in.Responses > 1 {
		m.lanes = 1
	}
	// More coordinates need more starts, and make a longer round affordable.
	m.starts = cmp.Or(m.starts, m.lanes*max(1, min(1<<min(max(m.dim-4, 1), 5)*100/in.Rows, 2*m.lanes)))
	return m, nil
}

// start puts a walker at each of the request's starts or, in a round, at random.
func (m *multistart) start(request *contract.Request) {
	m.w = append(m.w[:0], request.Starts...)
	if len(m.w) == 0 {
		rng := rand.New(rand.NewPCG(request.Seed, 0))
		for range m.starts * m.dim {
			m.w = append(m.w, rng.NormFloat64())
		}
	}
	m.z, m.state = append(m.z[:0], m.w...), append(append(m.state[:0], m.w...), m.w...)
	clear(m.state[len(m.w):])
	m.walkers, m.longest = m.walkers[:0], -1
	for at := 0; at < len(m.w); at += m.dim {
		w := m.state[at : at+m.dim]
		floats.Scale(1/(floats.Norm(w, 2)+1e-300), w)
		m.walkers = append(m.walkers, walker{w: w, velocity: m.state[len(m.w)+at:][:m.dim]})
	}
}

func (m *multistart) Propose(ctx context.Context, request *contract.Request, out *contract.Proposals) error {
	m.start(request)
	err := m.anneal(ctx, m.shareOfSteps(request), out)
	if err == nil && 1-m.longest < polishWithin*request.Residual+1e-6 {
		var steps int
		_, steps, err = m.matcher.Descend(ctx, m.best, polishSteps)
		out.Work += int64(steps * (m.lanes + 1) / 2) // a float64 sort costs that many in lanes
	}
	if m.longest >= 0 {
		out.Points = append(out.Points, m.best...)
	}
	return err
}

// shareOfSteps says how much of each stage to take. The tree waits for the first
// round, so that is short where each step is a large assignment problem.
func (m *multistart) shareOfSteps(request *contract.Request) float64 {
	const quickRows = 300
	in := m.instance
	if in.Responses == 1 || request.Round > 0 || len(request.Starts) > 0 {
		return 1
	}
	blockRows := float64(in.Rows) / float64(len(in.BlockStart)-1)
	return min(1, quickRows*quickRows/(blockRows*float64(in.Rows)))
}

func (m *multistart) anneal(ctx context.Context, shareOfSteps float64, out *contract.Proposals) error {
	all, from := len(m.walkers), 1.0
	for _, stage := range stages {
		keep := m.lanes * int(math.Ceil(stage.share*float64(all)/float64(m.lanes)))
		if m.halving && keep < len(m.walkers) {
			slices.SortStableFunc(m.walkers, func(a, b walker) int { return cmp.Compare(b.longest, a.longest) })
			m.walkers = m.walkers[:keep]
		}
		steps := int(math.Ceil(shareOfSteps * float64(stage.steps)))
		for step := range steps {
			stride := m.stride * from * math.Pow(stage.stride/from, float64(step)/float64(steps))
			momentum := m.momentum
			if stride <= 1 {
				stride, momentum = 1, 0
			}
			if err := m.step(ctx, stride, momentum); err != nil {
				return err
			}
			out.Work += int64(len(m.walkers))
		}
		from = stage.stride
	}
	return nil
}

// step moves each walker, and keeps the best point.
func (m *multistart) step(ctx context.Context, stride, momentum float64) error {
	m.w = m.w[:0]
	for i := range m.walkers {
		m.w = append(m.w, m.walkers[i].w...)
	}
	if err := m.matcher.Project(ctx, m.w, m.z[:len(m.w)]); err != nil {
		return err
	}
	for i := range m.walkers {
		walker := &m.walkers[i]
		z := m.z[i*m.dim:][:m.dim]
		square := fit.Stride(walker.w, walker.velocity, z, stride, momentum)
		if excess := m.instance.Excess(z); excess > 0 { // holding z to any limits adds at least this to the residual
			square = max(0, square-excess*excess)
		}
		if square > walker.longest {
			walker.longest = square
		}
		if square > m.longest {
			m.longest = square
			copy(m.best, z)
		}
	}
	return nil
}

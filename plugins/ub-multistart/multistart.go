// Package multistart runs over-relaxed alternating minimisation from many
// random starts at once, in vector lanes.
//
// The plain step, w ← z(w), is far too short where all directions fit almost
// equally well. A long step along the unit sphere crosses the shallow local
// optima and stays only in a deep one.
package multistart

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// Plugin is ub-multistart.
var Plugin = framework.Plugin{
	Name: "multistart",
	Doc:  "over-relaxed alternating minimisation from many random starts",
	Options: []framework.Option{
		{Name: "starts", Default: framework.Int(0), Max: 1 << 20, Doc: "starts in a round; 0 chooses by the problem's size"},
		{Name: "local", Default: framework.Float(0.0625), Max: 1, Doc: "share of the starts that lie near the best fit so far"},
		{Name: "stride", Default: framework.Float(1.25), Max: 100, Doc: "length of a long step, in plain steps per coordinate"},
		{Name: "steps", Default: framework.Int(25), Min: 1, Max: 1e6, Doc: "long steps from each start; shorter ones follow"},
	},
	Schedule: framework.Schedule{Rounds: 1, Share: 0.03},
	New:      framework.NewHeuristic(build),
}

type multistart struct {
	matcher *framework.Matcher
	dim     int
	starts  int
	local   float64
	strides []float64 // of each step

	w, z, best []float64
}

func build(s *framework.Setup) (framework.Heuristic, error) {
	in := s.Instance
	m := &multistart{matcher: s.NewMatcher(), dim: in.Dim(), starts: int(s.Options["starts"].Int()), local: s.Options["local"].Float(), best: make([]float64, in.Dim())}
	if m.starts == 0 {
		// More coordinates need more starts, and make a longer round affordable.
		m.starts = kernel.Lanes * max(1, min(1<<min(max(m.dim-4, 1), 5)*100/in.Rows, 32))
		if in.Responses > 1 {
			m.starts = 2
		}
	}
	stride, steps := s.Options["stride"].Float()*float64(m.dim), int(s.Options["steps"].Int())
	for _, count := range []int{steps, 2 * steps / 5, steps / 5} {
		for range count {
			m.strides = append(m.strides, max(1, stride))
		}
		stride /= 2
	}
	m.strides = append(m.strides, 1, 1)
	return m, nil
}

func (m *multistart) Propose(ctx context.Context, request *framework.Request, out *framework.Proposals) error {
	m.w = append(m.w[:0], request.Starts...)
	if len(m.w) == 0 {
		rng := rand.New(rand.NewPCG(request.Seed, 0))
		for range m.starts * m.dim {
			m.w = append(m.w, rng.NormFloat64())
		}
		// A good fit often has a better one nearby. The offsets have lengths up to 1.
		for at := 0; at < int(m.local*float64(m.starts))*m.dim && request.Round > 0; at += m.dim {
			w := m.w[at : at+m.dim]
			floats.AddScaledTo(w, request.Best, rng.Float64()/math.Sqrt(float64(m.dim)), w)
		}
	}
	m.z = append(m.z[:0], m.w...)
	for at := 0; at < len(m.w); at += m.dim {
		w := m.w[at : at+m.dim]
		floats.Scale(1/(floats.Norm(w, 2)+1e-300), w)
	}
	longest := -1.0 // ‖z‖² of the best point, whose residual is 1 − ‖z‖²
	for _, stride := range m.strides {
		if err := m.matcher.Project(ctx, m.w, m.z); err != nil {
			if longest >= 0 {
				out.Points = append(out.Points, m.best...)
			}
			return err
		}
		out.Work += int64(len(m.w) / m.dim)
		for at := 0; at < len(m.w); at += m.dim {
			z := m.z[at : at+m.dim]
			if square := step(m.w[at:at+m.dim], z, stride); square > longest {
				longest = square
				copy(m.best, z)
			}
		}
	}
	var err error
	if 1-longest < polishWithin*request.Residual+1e-6 {
		var steps int
		_, steps, err = m.matcher.Descend(ctx, m.best, polishSteps)
		out.Work += int64(steps) * kernel.Lanes / 2 // a float64 sort costs that many in lanes
	}
	out.Points = append(out.Points, m.best...)
	return err
}

const (
	// polishWithin is the multiple of the incumbent's residual within which a
	// round's best point is worth float64 steps.
	polishWithin = 1.5
	polishSteps  = 30
)

// step moves the unit vector w by stride times the part of z across it, and
// returns ‖z‖².
func step(w, z []float64, stride float64) (square float64) {
	z = z[:len(w)]
	along := 0.0
	for k, v := range z {
		along, square = along+w[k]*v, square+v*v
	}
	scale := 1 / math.Sqrt(1+stride*stride*max(0, square-along*along))
	keep, move := scale*(1-stride*along), scale*stride
	for k, v := range z {
		w[k] = keep*w[k] + move*v
	}
	return square
}

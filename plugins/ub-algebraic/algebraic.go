// Package algebraic is the method of Tsakiris, Peng, Conca, Kneip, Shi and Choi.
// No shuffle changes a power sum, so without noise the coefficients solve
// Σ(a_i·x)^k = Σy_i^k for k = 1..n. Of the n! complex roots it keeps the one
// whose real part fits best, and may refine that by alternating minimisation.
// The authors find the roots with Gröbner bases; here homotopy continuation does.
package algebraic

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/fit"
)

// maxRoots is 7!, which takes about a minute.
const maxRoots = 5040

// Plugin is ub-algebraic.
var Plugin = contract.Plugin{
	Name: "algebraic",
	Doc:  "the best real part among the roots of the power-sum equations (Tsakiris et al.); up to 7 columns",
	Options: []contract.Option{
		{Name: "refine", Default: contract.Int(0), Max: 1e9,
			Doc: "most alternating steps from that root; the authors take 50"},
	},
	New: contract.NewHeuristic(func(s *contract.Setup) (contract.Heuristic, error) {
		if err := fit.OneResponse(s.Instance); err != nil {
			return nil, err
		}
		system := newPowerSums(s.Instance)
		if system.roots() > maxRoots {
			return nil, fmt.Errorf("these equations have %.0f roots, and it follows at most %d: that is 7 columns, "+
				"counting an intercept", system.roots(), maxRoots)
		}
		return algebraic{system, s.NewMatcher(), int(s.Options["refine"].Int())}, nil
	}),
}

type algebraic struct {
	system  *powerSums
	matcher *contract.Matcher
	refine  int
}

func (a algebraic) Propose(ctx context.Context, request *contract.Request, out *contract.Proposals) error {
	point, least := make([]float64, a.system.n), math.Inf(1)
	tracker := newTracker(a.system, rand.New(rand.NewPCG(request.Seed, 0)))
	for path := range int(a.system.roots()) {
		for k, x := range tracker.follow(ctx, path) {
			point[k] = real(x)
		}
		_, cost, err := a.matcher.Match(ctx, point)
		if err != nil {
			return err
		}
		if cost < least {
			least, out.Points = cost, append(out.Points[:0], point...)
		}
	}
	out.Work, out.Exhausted = tracker.evaluations*int64(a.system.n*a.system.n), true
	if a.refine == 0 || len(out.Points) == 0 {
		return nil
	}
	_, steps, err := a.matcher.Descend(ctx, out.Points, a.refine)
	out.Work += int64(steps)
	return err
}

// powerSums are the equations mean((Vx)^k) = mean(Y^k), scaled to mean squares of 1.
type powerSums struct {
	n, lowest int // lowest is the first k
	v         []float64
	targets   []complex128
}

func newPowerSums(in *contract.Instance) *powerSums {
	s := &powerSums{n: in.Rank, lowest: 2, targets: make([]complex128, in.Rank)}
	root, sums := math.Sqrt(float64(in.Rows)), make([]float64, in.Rank)
	for i, u := range in.U {
		s.v, sums[i%s.n] = append(s.v, root*u), sums[i%s.n]+u/root
	}
	// Centring, for an intercept, has already used the equation for k = 1.
	for _, sum := range sums {
		if math.Abs(sum) > 1e-9 {
			s.lowest = 1
		}
	}
	for _, y := range in.Y {
		for e := range s.targets {
			s.targets[e] += complex(math.Pow(root*y, float64(s.lowest+e))/float64(in.Rows), 0)
		}
	}
	return s
}

// roots returns the product of the degrees.
func (s *powerSums) roots() float64 { return math.Round(math.Gamma(float64(s.lowest + s.n))) }

// evaluate fills a row for each equation: its gradient, then its value.
func (s *powerSums) evaluate(x, rows []complex128) {
	n, m := s.n, float64(len(s.v)/s.n)
	clear(rows)
	for at := 0; at < len(s.v); at += n {
		v := s.v[at : at+n]
		t := complex128(0)
		power := complex128(1)
		for k, value := range v {
			t += complex(value*real(x[k]), value*imag(x[k]))
		}
		if s.lowest == 2 {
			power = t
		}
		for e := range n {
			row := rows[e*(n+1):][:n+1]
			for k, value := range v {
				row[k] += complex(value*real(power), value*imag(power))
			}
			power *= t
			row[n] += power
		}
	}
	for e, target := range s.targets {
		row := rows[e*(n+1):][:n+1]
		for k := range n {
			row[k] *= complex(float64(s.lowest+e)/m, 0)
		}
		row[n] = row[n]/complex(m, 0) - target
	}
}

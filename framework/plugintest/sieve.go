package plugintest

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/internal/sifting"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/internal/reference/brute"
)

// problemsFor leaves out those that no sieve gets, and adds some with long lists, ties and identical rows.
func problemsFor(plugin framework.Plugin) []framework.Problem {
	if plugin.Kind() != framework.KindSieve {
		return problems()
	}
	isBeyond := func(p framework.Problem) bool {
		return len(p.Responses) > 1 || p.Pairs != 0 || p.Limits != nil || p.Penalised()
	}
	list := slices.DeleteFunc(problems(), isBeyond)
	for i, size := range [][3]int{{6, 1, 2}, {30, 2, 1}, {100, 8, 1}, {70, 3, 3}, {150, 6, 2}} {
		problem, _ := synthetic.Spec{Rows: size[0], Columns: size[1], Responses: 1, Blocks: size[2],
			SNR: 40, Shuffled: 1, Design: "gaussian", Seed: int64(i)}.Generate()
		if size[1] <= 3 {
			makeTies(problem)
		}
		list = append(list, problem)
	}
	return list
}

// pointError is how far the reference's points may be off.
const pointError = 1e-13

func (c *testCase) checkSieve(sieve framework.Sieve) error {
	for trial := range 48 {
		p := c.somePairing()
		cutoff := p.Residual*[]float64{1 + 1e-9, 1.05, 4}[trial%3] + rounding(p.Residual)
		c.show(p, cutoff)
		if err := c.witness(p).Follow(c.ctx, sieve, cutoff, c.rng); err != nil {
			return fmt.Errorf("for the pairing %v, with the residual %v: %w", p.Rows, p.Residual, err)
		}
	}
	p := c.somePairing()
	return c.siftInSteps(sieve, 1.05*p.Residual+rounding(p.Residual))
}

func (c *testCase) witness(p brute.Pairing) sifting.Witness {
	return sifting.NewWitness(c.Instance, p.Rows, p.Point, pointError)
}

// siftInSteps hands a sieve all that it has left, again and again, with homes that stay. No call may lose a pairing.
func (c *testCase) siftInSteps(sieve framework.Sieve, cutoff float64) error {
	const mostCalls, mostBudget, mostWitnesses, mostHomes = 40, 50, 30, 4
	homes := sifting.NewHomes(sifting.Everywhere(c.Dim()), mostHomes)
	lists := sifting.Everything()
	for call := 0; call < mostCalls && len(lists) > 0; call++ {
		job := framework.Sifting{Lists: slices.Clone(lists), Cutoff: cutoff, Homes: homes}
		job.Budget = 1 + c.rng.Int64N(mostBudget)
		picksBefore := slices.Concat(lists...)
		if err := sifting.Call(c.ctx, sieve, &job, c.Rows); err != nil {
			return err
		}
		if !slices.Equal(slices.Concat(lists...), picksBefore) {
			return errors.New("it changed a list that it was given")
		}
		for _, p := range c.pairings[:min(len(c.pairings), mostWitnesses)] {
			if p.Residual+rounding(p.Residual) >= cutoff {
				break
			}
			if err := c.witness(p).Survived(lists, &job, homes); err != nil {
				return fmt.Errorf("for the pairing %v, among %d lists: %w", p.Rows, len(lists), err)
			}
		}
		lists = job.Lists
		c.transcript.add(float64(job.Examined), job.Work, float64(len(lists)))
		c.transcript.addBoxes(&homes.Kept)
	}
	if slices.ContainsFunc(homes.Kept.Ends, math.IsNaN) {
		return errors.New("NaN: it left a box that has one")
	}
	return nil
}

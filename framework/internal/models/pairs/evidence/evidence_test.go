package evidence

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/model"
)

// evidenceOf pairs some of the responses y, with two coefficients. Without blocks there are 50 design rows.
func evidenceOf(y []float64, paired []int32, rss, noiseSD float64, blocks ...presolve.Block) float64 {
	if blocks == nil {
		blocks = []presolve.Block{{Design: pairing.Identity(50), Responses: pairing.Identity(len(y))}}
	}
	tally := NewJudge(&model.Problem{Responses: []model.Column{{Values: y}}, NoiseSD: noiseSD}, blocks).NewTally(2)
	for _, j := range paired {
		tally.Add(int(j))
	}
	return tally.Evidence(rss)
}

// even returns 40 values from 0 to 39, which lie on no grid.
func even() []float64 {
	rng := rand.New(rand.NewPCG(1, 1))
	y := make([]float64, 40)
	for j := range y[1:] {
		y[j+1] = float64(j+1) - 0.1*rng.Float64()
	}
	y[39] = 39
	return y
}

func TestEvenResponsesFollowTheFormula(t *testing.T) {
	const pairs, q, rss = 30, 28, 0.02
	logGamma, _ := math.Lgamma(q / 2)
	factorial, _ := math.Lgamma(pairs + 1)
	ways := combin.LogGeneralizedBinomial(50, pairs) + combin.LogGeneralizedBinomial(40, pairs) + factorial
	rest := q*math.Log(39) - ways - math.Log(pairs)
	for noiseSD, want := range map[float64]float64{
		0:    rest + logGamma - q/2*math.Log(math.Pi*rss),
		0.05: rest - q/2*math.Log(2*math.Pi*0.05*0.05) - rss/(2*0.05*0.05),
	} {
		if got := evidenceOf(even(), pairing.Identity(pairs), rss, noiseSD); math.Abs(got-want) > 1e-9 {
			t.Errorf("with the noise %v it is %v, want %v", noiseSD, got, want)
		}
	}
	if got := evidenceOf(even(), pairing.Identity(2), 0, 0); got >= 0 {
		t.Errorf("a line through two points has the evidence %v", got)
	}
}

func TestWhatChanceMakesEasyIsNoEvidence(t *testing.T) {
	crowded, tied, whole := even(), even(), even()
	for j := range 20 {
		crowded[j] /= 1000
		tied[j] = 0
	}
	for j := range whole {
		whole[j] = math.Round(whole[j])
	}
	if got := evidenceOf(even(), pairing.Identity(20), 1e-6, 0); got < Strong {
		t.Errorf("among even responses it is only %v", got)
	}
	few := even()
	clear(few[:7])
	if got := evidenceOf(few, pairing.Identity(7), 0, 0); got > 0 {
		t.Errorf("a constant fit to seven equal responses has %v", got)
	}
	for name, y := range map[string][]float64{"crowded": crowded, "tied": tied, "whole": whole} {
		if got := evidenceOf(y, pairing.Identity(20), 1e-6, 0); got > 0 {
			t.Errorf("among %s responses it is %v", name, got)
		}
	}
}

func TestBlocksLeaveFewerWaysToPair(t *testing.T) {
	var blocks []presolve.Block
	for j := range int32(40) {
		blocks = append(blocks, presolve.Block{Design: []int32{j}, Responses: []int32{j}})
	}
	all := pairing.Identity(40)
	factorial, _ := math.Lgamma(41)
	gain := evidenceOf(even(), all, 1, 0, blocks...) - evidenceOf(even(), all, 1, 0, presolve.Block{Design: all, Responses: all})
	if math.Abs(gain-factorial) > 1e-9 {
		t.Errorf("known pairs gain %v, want ln 40! = %v", gain, factorial)
	}
}

func TestResolutionFindsAnyGrid(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	for _, step := range []float64{1, 0.01, 0.25, 1.0 / 3, 5e6} {
		var values []float64
		for _, k := range rng.Perm(2000)[:25] {
			values = append(values, step*float64(1e5+k))
		}
		if slices.Sort(values); math.Abs(resolution(values)/step-1) > 1e-6 {
			t.Errorf("a grid of %v gives %v", step, resolution(values))
		}
	}
	if got := resolution(even()); got > 1e-4 {
		t.Errorf("values on no grid give %v", got)
	}
}

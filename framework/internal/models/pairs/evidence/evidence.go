// Package evidence compares fits that make different numbers of pairs. The evidence of a fit is the logarithm
// of the odds for "these pairs, with Gaussian noise" against "no pairs at all". No proof rests on it.
//
// With N pairs, d responses, p coefficients for each, and q = d·(N − p), it is
//
//	ln Γ(q/2) − (q/2)·ln(π·RSS) + (N − p)·ln V − ln(the ways to make N pairs) − (d·p/2)·ln N,
//
// where V is the volume over which chance would have spread a paired response.
package evidence

import (
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/model"
)

const (
	// Slight is the evidence that chance seldom passes: odds of about 50 to 1.
	Slight = 4.0
	// Strong is the evidence, or the lead in it, that settles a question.
	Strong = 20.0
)

// A Judge holds what chance would make of one problem. It never changes.
type Judge struct {
	background
	blocks          []presolve.Block
	blockOf         []int32 // by response
	rows, responses int     // in the blocks that can make a pair
	noiseVariance   float64 // 0 if it is not known
}

// NewJudge takes a problem's rows by blocks.
func NewJudge(problem *model.Problem, blocks []presolve.Block) *Judge {
	j := &Judge{blockOf: make([]int32, len(problem.Responses[0].Values))}
	for _, block := range blocks {
		if block.Capacity() == 0 {
			continue
		}
		for _, response := range block.Responses {
			j.blockOf[response] = int32(len(j.blocks))
		}
		j.blocks = append(j.blocks, block)
		j.rows += len(block.Design)
		j.responses += len(block.Responses)
	}
	j.background = newBackground(problem, j.blocks)
	if problem.NoiseSD > 0 {
		j.noiseVariance = max(problem.NoiseSD*problem.NoiseSD, j.leastVariance, math.SmallestNonzeroFloat64)
	}
	return j
}

// A Tally is a set of pairs that grows.
type Tally struct {
	*Judge
	coefficients, pairs int
	inBlock             []int
	logVolumes          float64
	values              []int32 // the first different ones, up to one more than there are coefficients
	// Either side's rows may be chosen first, and then a partner for each in its block. These are the logarithms
	// of the ways to do that. Both count every pairing, and without blocks they are equal.
	rowsFirst, responsesFirst float64
}

// NewTally returns an empty one, for fits with so many free coefficients for each response.
func (j *Judge) NewTally(coefficients int) *Tally {
	return &Tally{Judge: j, coefficients: coefficients, inBlock: make([]int, len(j.blocks))}
}

// Add adds the pair of one of the problem's responses.
func (t *Tally) Add(response int) {
	b := t.blockOf[response]
	ways := func(first, second int) float64 {
		choices := float64(first-t.pairs) * float64(second-t.inBlock[b]) // which only a damaged checkpoint makes 0
		return math.Log(max(choices, 1) / float64(t.pairs+1))
	}
	t.rowsFirst += ways(t.rows, len(t.blocks[b].Responses))
	t.responsesFirst += ways(t.responses, len(t.blocks[b].Design))
	t.logVolumes += t.logVolume[response]
	if len(t.values) <= t.coefficients && !slices.Contains(t.values, t.valueOf[response]) {
		t.values = append(t.values, t.valueOf[response])
	}
	t.inBlock[b]++
	t.pairs++
}

// Evidence returns that of the pairs so far, if they leave this RSS.
func (t *Tally) Evidence(rss float64) float64 {
	ways := min(t.rowsFirst, t.responsesFirst)
	pairs, spare := float64(t.pairs), float64(t.pairs-t.coefficients)
	q := float64(t.width) * spare
	if q <= 0 || len(t.values) <= t.coefficients { // so few different responses fit anyway
		return -ways
	}
	rss *= t.seenShare
	var likelihood float64
	if t.noiseVariance > 0 {
		likelihood = -q/2*math.Log(2*math.Pi*t.noiseVariance) - rss/(2*t.noiseVariance)
	} else {
		logGamma, _ := math.Lgamma(q / 2)
		likelihood = logGamma - q/2*math.Log(math.Pi*max(rss, q*t.leastVariance, math.SmallestNonzeroFloat64))
	}
	evidence := likelihood + spare/pairs*t.logVolumes - ways - float64(t.width*t.coefficients)/2*math.Log(pairs)
	return max(evidence, -math.MaxFloat64) // JSON has no infinity
}

// Spell returns some evidence as text.
func Spell(evidence float64) string {
	if math.Abs(evidence) < 1e6 {
		return fmt.Sprintf("%.1f", evidence)
	}
	return fmt.Sprintf("%.3g", evidence)
}

// Package growth pairs predictions with responses one pair at a time, the cheapest first,
// and stores no matrix of costs. So one pass gives the least cost of every number of pairs.
// It serves heuristics and estimates: no proof rests on it.
//
// The rows of a best pairing of k pairs are among those of some best pairing
// of k+1. So each step adds a row and a response, though it may change the partners of others.
package growth

import (
	"math"

	"github.com/ccvmin/ccvmin/framework/kernel"
)

// A Step adds a pair.
type Step struct {
	Response int32   // the one that joins
	Cost     float64 // of all pairs so far
}

// A Grower is for one set of responses. It is not safe for concurrent use.
type Grower struct {
	// Pairing gives each row its response, or kernel.Unpaired, and Steps led there. Grow overwrites both.
	Pairing []int32
	Steps   []Step

	y                       []float64
	width                   int
	rowStart, responseStart []int
	prediction              []float64

	line  *line // for one response
	space *space
}

// New takes responses of so many columns, by rows. Block b has the
// rows from rowStart[b] up to rowStart[b+1], and its responses likewise.
func New(y []float64, width int, rowStart, responseStart []int) *Grower {
	g := &Grower{y: y, width: width, rowStart: rowStart, responseStart: responseStart}
	g.Pairing = make([]int32, rowStart[len(rowStart)-1])
	if width == 1 {
		g.line = newLine(g)
	} else {
		g.space = newSpace(g)
	}
	return g
}

// Grow makes so many pairs, which the blocks must allow. With one response they
// are the best. With several they are the best if each row's partner is among its nearest responses.
func (g *Grower) Grow(prediction []float64, count int) {
	if g.line != nil {
		g.begin(prediction)
		g.line.grow(count, math.MaxInt)
		return
	}
	g.Explore(prediction, count)
	g.space.fillUp(count)
}

// Explore is Grow, but it stops short where near neighbours give no more pairs, or each would take long.
func (g *Grower) Explore(prediction []float64, count int) {
	g.begin(prediction)
	if g.line != nil {
		const mostSummed = 200_000_000
		g.line.grow(count, mostSummed)
		return
	}
	g.space.link()
	g.space.grow(count)
}

// PairAll pairs every row, for several responses. It reports false unless near neighbours give the best pairing.
func (g *Grower) PairAll(prediction []float64) bool {
	g.begin(prediction)
	g.space.link()
	return g.space.mostAreWanted() && g.space.grow(len(g.Pairing))
}

func (g *Grower) begin(prediction []float64) {
	g.prediction, g.Steps = prediction, g.Steps[:0]
	for i := range g.Pairing {
		g.Pairing[i] = kernel.Unpaired
	}
}

func (g *Grower) addStep(response int32, rise float64) {
	if len(g.Steps) > 0 {
		rise += g.Steps[len(g.Steps)-1].Cost
	}
	g.Steps = append(g.Steps, Step{response, rise})
}

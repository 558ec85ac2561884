package contract

import (
	"github.com/ccvmin/ccvmin/internal/base/growth"
	"github.com/ccvmin/ccvmin/internal/base/memory"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/quota"
)

// PairsByNeighbours reports whether the instance has so many rows that a [Matcher] pairs
// each prediction with one of the responses near it, and needs no table of all costs.
func (in *Instance) PairsByNeighbours() bool {
	// From these sizes on, that is several times quicker.
	const leastCellsPerRow, leastEntries, leastComplete, mostResponses = 2000, 4096, 1000, 3
	switch {
	case !in.Has(Sortable): // a pair then costs more than its squared distance
		return false
	case in.Has(Complete):
		return 1 < in.Responses && in.Responses <= mostResponses && in.largestBlock() >= leastComplete
	}
	plan := quota.NewPlan(in.BlockStart, in.ResponseStart, in.Pairs)
	if in.Responses > 1 {
		return plan.MatrixEntries() >= leastEntries
	}
	// On a line, the pairs between two free rows are summed again and again.
	rows := float64(in.Rows + in.ResponseRows())
	return plan.Cells() > min(mostCells, leastCellsPerRow*rows+rows*rows/16)
}

// largestBlock returns the most rows that a block has.
func (in *Instance) largestBlock() (rows int) {
	for b, end := range in.BlockStart[1:] {
		rows = max(rows, end-in.BlockStart[b])
	}
	return rows
}

// neighbours is a Matcher's route for an instance that PairsByNeighbours.
type neighbours struct {
	*growth.Grower
	prediction []float64
}

func (in *Instance) newNeighbours() *neighbours {
	if !in.PairsByNeighbours() {
		return nil
	}
	responseStart := in.ResponseStart
	if in.Has(Complete) {
		responseStart = in.BlockStart
	}
	grower := growth.New(in.Y, in.Responses, in.BlockStart, responseStart)
	return &neighbours{grower, make([]float64, in.Rows*in.Responses)}
}

// matchNeighbours sets the pairing, unless it leaves that to the other routes.
func (m *Matcher) matchNeighbours(w []float64) bool {
	in, near := m.instance, m.neighbours()
	if near == nil || in.CheckPoint(w) != nil {
		return false
	}
	in.Predict(w, near.prediction)
	if size := numeric.Norm(w); in.Has(ScaleFree) && size > 0 { // only at the responses' own size are partners near
		numeric.Divide(near.prediction, size)
	}
	switch {
	case !in.Has(Complete):
		near.Grow(near.prediction, in.Pairs)
	case m.assigner == nil || in.Rows > memory.MostDenseRows:
		near.Grow(near.prediction, in.Rows)
	case !near.PairAll(near.prediction): // far from a good fit, it is the long moves that lead to one
		return false
	}
	copy(m.pairing, near.Pairing)
	return true
}

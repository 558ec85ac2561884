package framework

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/internal/base/build"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// proofRevision is stored with a search's data. Revision 0, the first release,
// claimed more than it had proven in three ways, which limitClaims corrects
// each time that such a checkpoint is read.
const proofRevision = 1

// limitClaims holds a checkpoint of revision 0 to what it has really proven.
// On ordinary data that changes nothing. The TSS is the one that it stores.
func (c *Checkpoint) limitClaims(storedTSS float64) {
	r, s := c.data.reduction, &c.state
	r.legacy = true

	// It excluded boxes within 10⁻¹² of a TSS that was centred only for an intercept.
	if r.scale > 0 {
		tolerance := max(s.Config.Search.Gap*s.Best.residual, absoluteGap*storedTSS/r.tss())
		s.Tiny = min(s.Tiny, max(0, s.Best.residual-usedTolerance*tolerance))
	}

	// Its basis could miss the span of nearly dependent columns.
	r.drift = max(0, r.distanceFromSpan()-r.Slack)

	// It left compiled-in plugins out of depends_on.
	for _, plugin := range s.History.Plugins {
		name := plugin.Kind.Prefix() + "-" + plugin.Name
		listed := slices.ContainsFunc(s.History.DependsOn, func(label string) bool { return strings.HasPrefix(label+" ", name+" ") })
		if plugin.Kind.provesBounds() && !build.Ships(name) && !listed {
			s.History.DependsOn = append(s.History.DependsOn, name)
		}
	}
}

// distanceFromSpan bounds how much better the design can fit a response of norm
// 1 than U does: it is how far a fresh basis lies outside the span of U.
func (r *reduction) distanceFromSpan() float64 {
	fresh, _ := r.designBasis(&presolveClock{ctx: context.Background()})
	var stored [][]float64
	if r.constant != nil {
		stored = append(stored, slices.Repeat([]float64{1 / math.Sqrt(float64(r.Rows))}, r.Rows))
	}
	for j := range r.Rank {
		stored = append(stored, columnOf(r.U, r.Rank, j))
	}
	square := 0.0
	for _, v := range fresh.vectors {
		for _, q := range stored {
			numeric.AddScaled(v, -numeric.PreciseDot(q, v), q)
		}
		square += numeric.Dot(v, v)
	}
	return math.Sqrt(square)
}

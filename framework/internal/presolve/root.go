package presolve

import (
	"errors"
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/reach"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

var errTied = errors.New("the coefficients are too closely tied for float64 to tell limits on them apart: " +
	"centre the columns, limit fewer, or make more pairs")

// generalise sets the limits and the root box of a problem that is no plain full shuffle.
// If the problem has far design rows, ordinary is a reduction without them.
func (r *Reduction) generalise(clock *clock, ordinary *Reduction) error {
	root := &reach.Box{Lo: make([]float64, r.Dim()), Hi: make([]float64, r.Dim())}
	r.Model = pairing.NewGeneral(r.Instance, root, r.requiredRows())
	if r.Trivial() || r.Partial { // there will be no tree
		return nil
	}
	limitError := 0.0
	for k := range r.Responses {
		box := r.enclose(clock, k, ordinary)
		if box == nil {
			return errTied
		}
		if r.Partial {
			return nil
		}
		copy(root.Lo[k*r.Rank:], box.Lo)
		copy(root.Hi[k*r.Rank:], box.Hi)
		list := r.slabsOf(k, r.scale)
		limitError = math.Hypot(limitError, r.limitError(k, list))
		for _, s := range list {
			normal := make([]float64, r.Dim())
			copy(normal[k*r.Rank:], s.Normal)
			r.Limits = append(r.Limits, contract.Slab{Normal: normal, Low: s.Low, High: s.High})
		}
	}
	// The errors of a fit grow with its norm, which the verdict takes to be at most 1.
	r.Slack = (r.Slack + limitError) * (1 + r.Model.Reach())
	if !(r.Slack < 1) {
		return errTied
	}
	// The root was proven for the stored limits, and the exact ones may be this much wider.
	for k := range root.Lo {
		root.Lo[k] -= r.Slack
		root.Hi[k] += r.Slack
	}
	return nil
}

// enclose returns a box for one response's coordinates. As long as none can be
// proven, it limits a further coefficient, and adds that limit to the Region.
// It returns nil if even limits on all of them give no box.
func (r *Reduction) enclose(clock *clock, response int, ordinary *Reduction) *reach.Box {
	free := r.newFreeCoefficients(response)
	var open []float64
	for searching := true; ; searching = open != nil {
		query := r.query(response)
		if searching {
			var box *reach.Box
			if box, open = query.Enclose(clock.spend); box != nil {
				return box
			}
		}
		if !clock.spend(r.Rank * (r.Rank + r.Rows)) {
			r.Partial = true // so there will be no tree
			return &reach.Box{}
		}
		coefficient, found := free.takeLeastDetermined(open)
		if !found {
			return query.WithinLimits()
		}
		r.addToRegion(r.wideInterval(response, coefficient, ordinary))
	}
}

func (r *Reduction) query(response int) reach.Query {
	const leastRadius = 1e-3 // for a response that does not vary
	list := r.slabsOf(response, r.scale)
	centre := r.nearestPoint(list)
	radius := numeric.Norm(numeric.Column(r.Y, r.Responses, response)) + numeric.Norm(centre) + 2*r.Slack
	return reach.Query{
		Instance: r.Instance,
		Limits:   list,
		Required: r.requiredRows(),
		Centre:   centre,
		Radius:   max(radius, leastRadius),
	}
}

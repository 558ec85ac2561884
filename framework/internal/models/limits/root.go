package limits

import (
	"errors"
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/models/limits/reach"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

var errTied = errors.New("the coefficients are too closely tied for float64 to tell limits on them apart: " +
	"centre the columns, limit fewer, or make more pairs")

// Enclose sets the instance's limits and the root box, unless the full shuffle's root holds.
func (f *Facet) Enclose(clock *presolve.Clock) error {
	if f.Has(contract.Projected) {
		return nil
	}
	root := &reach.Box{Lo: make([]float64, f.Dim()), Hi: make([]float64, f.Dim())}
	f.root = root
	if f.Trivial() || f.Partial { // there will be no tree
		return nil
	}
	limitError := 0.0
	for k := range f.Responses {
		box := &reach.Box{}
		if !f.Rootless {
			box = f.EncloseResponse(clock, k)
		}
		if box == nil {
			return errTied
		}
		if f.Partial {
			return nil
		}
		copy(root.Lo[k*f.Rank:], box.Lo)
		copy(root.Hi[k*f.Rank:], box.Hi)
		list := f.slabsOf(k, f.Scale)
		limitError = math.Hypot(limitError, f.limitError(k, list))
		for _, s := range list {
			normal := make([]float64, f.Dim())
			copy(normal[k*f.Rank:], s.Normal)
			f.Limits = append(f.Limits, contract.Slab{Normal: normal, Low: s.Low, High: s.High})
		}
	}
	// The errors of a fit grow with its norm, which the verdict takes to be at most 1.
	f.Slack = (f.Slack + limitError) * (1 + f.Radius())
	if !(f.Slack < 1) {
		return errTied
	}
	// The root was proven for the stored limits, and the exact ones may be this much wider.
	for k := range root.Lo {
		root.Lo[k] -= f.Slack
		root.Hi[k] += f.Slack
	}
	return nil
}

// EncloseResponse returns a box for one response's coordinates. As long as none can be
// proven, it limits a further coefficient, and adds that limit to the Region.
// It returns nil if even limits on all of them give no box.
func (f *Facet) EncloseResponse(clock *presolve.Clock, response int) *reach.Box {
	free := f.newFreeCoefficients(response)
	var open []float64
	for searching := true; ; searching = open != nil {
		query := f.Query(response)
		if searching {
			var box *reach.Box
			if box, open = query.Enclose(clock.Spend); box != nil {
				return box
			}
		}
		if !clock.Spend(f.Rank * (f.Rank + f.Rows)) {
			f.Partial = true // so there will be no tree
			return &reach.Box{}
		}
		coefficient, found := free.takeLeastDetermined(open)
		if !found {
			return query.WithinLimits()
		}
		f.AddToRegion(f.wideInterval(response, coefficient))
	}
}

// Query states, for package reach, where the fits of one response may lie.
func (f *Facet) Query(response int) reach.Query {
	const leastRadius = 1e-3 // for a response that does not vary
	list := f.slabsOf(response, f.Scale)
	centre := f.nearestPoint(list)
	radius := numeric.Norm(numeric.Column(f.Y, f.Responses, response)) + numeric.Norm(centre) + 2*f.Slack
	return reach.Query{
		Instance: f.Instance,
		Limits:   list,
		Required: f.Required,
		Centre:   centre,
		Radius:   max(radius, leastRadius),
	}
}

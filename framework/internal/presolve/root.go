package presolve

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/reach"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/slabs"
)

var errTied = errors.New("the coefficients are too closely tied for float64 to tell limits on them apart: " +
	"centre the columns, limit fewer, or make more pairs")

// generalise sets the limits and the root box of a problem that is no plain full shuffle.
func (r *Reduction) generalise(clock *clock) error {
	root := &reach.Box{Lo: make([]float64, r.Dim()), Hi: make([]float64, r.Dim())}
	r.Model = pairing.NewGeneral(r.Instance, root)
	if r.Trivial() || r.Partial { // there will be no tree
		return nil
	}
	limitError := 0.0
	for k := range r.Responses {
		box := r.enclose(clock, k)
		if box == nil {
			return errTied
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
	r.sortRegion()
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
// It returns nil if no coefficient is left to limit.
func (r *Reduction) enclose(clock *clock, response int) *reach.Box {
	var chosen []slabs.Slab // only their normals
	var open []float64
	for searching := true; ; searching = open != nil {
		query := r.query(response)
		if searching {
			var box *reach.Box
			if box, open = query.Enclose(clock.spend); box != nil {
				return box
			}
		}
		if clock.spent {
			r.Partial = true // so there will be no tree
			return &reach.Box{}
		}
		if box := query.WithinLimits(); box != nil && (box.Norm() <= reach.Farthest || len(chosen) == r.Rank) {
			return box
		}
		coefficient, found := r.leastDetermined(open, chosen)
		if !found {
			return nil
		}
		chosen = append(chosen, slabs.Slab{Normal: r.gradientOf(coefficient).normal})
		r.addToRegion(response, coefficient, query.Centre)
	}
}

func (r *Reduction) query(response int) reach.Query {
	const leastRadius = 1e-3 // for a response that does not vary
	list := r.slabsOf(response, r.scale)
	centre := r.nearestPoint(list)
	radius := numeric.Norm(numeric.Column(r.Y, r.Responses, response)) + numeric.Norm(centre) + 2*r.Slack
	return reach.Query{Instance: r.Instance, Limits: list, Centre: centre, Radius: max(radius, leastRadius)}
}

// leastDetermined returns the coefficient that changes most along an open
// direction or, without one, that owes least to those which were chosen before.
func (r *Reduction) leastDetermined(open []float64, chosen []slabs.Slab) (coefficient int, found bool) {
	const leastOwn = 1e-12 // below it, the others determine a coefficient
	highest := -1.0
	for j := range len(r.Problem.Design) + 1 {
		own := slabs.OwnPart(chosen, r.gradientOf(j).normal)
		score := numeric.Norm(own)
		if !(score > leastOwn) {
			continue
		}
		if open != nil {
			score = math.Abs(numeric.Dot(own, open))
		}
		if score > highest {
			coefficient, highest = j, score
		}
	}
	return coefficient, highest >= 0
}

// addToRegion limits a coefficient to round numbers, so widely about a centre
// that its own part of the predictions may be several times all the responses.
func (r *Reduction) addToRegion(response, coefficient int, centre []float64) {
	const timesResponses = 4
	g := r.gradientOf(coefficient)
	middle := r.Offset(response, coefficient) + r.scale*g.length*numeric.Dot(g.normal, centre)
	halfWidth := timesResponses * math.Sqrt(float64(r.Rows)/float64(r.PairsMade())) * r.scale * g.length
	step := math.Pow(10, math.Floor(math.Log10(halfWidth)))
	lower := withoutNoise(step * math.Floor((middle-halfWidth)/step))
	upper := withoutNoise(step * math.Ceil((middle+halfWidth)/step))

	var joined interval
	r.intervals, joined = narrow(slices.Clip(r.intervals), interval{response, coefficient, lower, upper})
	r.Region = append(r.Region, model.Limit{
		Response: r.ResponseNames()[response],
		Column:   r.coefficientName(coefficient),
		Lower:    joined.lower,
		Upper:    joined.upper,
	})
}

// sortRegion puts the limits in the order of the coefficients.
func (r *Reduction) sortRegion() {
	responses, columns := r.ResponseNames(), append(r.ColumnNames(), model.InterceptName)
	slices.SortStableFunc(r.Region, func(a, b model.Limit) int {
		return cmp.Or(
			slices.Index(responses, a.Response)-slices.Index(responses, b.Response),
			slices.Index(columns, a.Column)-slices.Index(columns, b.Column),
		)
	})
}

// withoutNoise turns 0.30000000000000004 into 0.3.
func withoutNoise(x float64) float64 {
	round, _ := strconv.ParseFloat(fmt.Sprintf("%.15g", x), 64) // it reads what was just written
	return round
}

// WhyRegion says why there is a Region.
func (r *Reduction) WhyRegion() string {
	return fmt.Sprintf("some %d design rows may leave the coefficients undetermined, "+
		"by being dependent or by lacking an extreme row", r.Pairs)
}

// RegionFlags spells the Region for the command line.
func (r *Reduction) RegionFlags() string {
	var words []string
	for _, limit := range r.Region {
		if r.Responses == 1 {
			limit.Response = ""
		}
		words = append(words, "--within", limit.String())
	}
	return display.ShellWords(words...)
}

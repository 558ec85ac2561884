// Package limits is the model that keeps coefficients within ranges. A pairing's
// point is then its best fit within them. The package also proves the root where rows are
// left out, since that may take limits of its own choosing: the region.
package limits

import (
	"context"
	"encoding/json"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/models/limits/reach"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/summary"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A Facet is the model's facet of a case. A model that needs a region sets the exported fields.
type Facet struct {
	presolve.Base
	// Intervals are the problem's limits with the region's. Added are the latter alone, and are not stored.
	Intervals, Added []Interval
	// Required is as in reach.Query.
	Required [][]int32
	// Ordinary, if set, is a case without far rows. It gives a region its place and size.
	Ordinary *Facet

	root *reach.Box // nil if the full shuffle's holds
}

// New returns the model's facet of a case.
func New(r *presolve.Reduction) presolve.Facet { return &Facet{Base: presolve.Base{Reduction: r}} }

func (f *Facet) Applies() bool { return len(f.Problem.Limits) > 0 || f.Problem.Pairs != 0 }

func (f *Facet) Grants() contract.Property {
	if len(f.Intervals) == 0 && f.root == nil {
		return presolve.Everything
	}
	granted := contract.ModelLimits.Grants() | presolve.AllPaired | presolve.MayRotate | presolve.KeepsMoments |
		presolve.Enveloped | presolve.Unordered | presolve.PlainRSS
	// The constant can go only if every fit leaves residuals of mean zero.
	holdsConstant := func(i Interval) bool { return !f.Problem.Intercept || i.Coefficient == len(f.Problem.Design) }
	if !slices.ContainsFunc(f.Intervals, holdsConstant) {
		granted |= presolve.MayCentre
	}
	return granted
}

func (f *Facet) Validate() (err error) {
	f.Intervals, err = f.findIntervals(slices.Concat(f.Problem.Limits, f.Region))
	return err
}

func (f *Facet) Interval(response, coefficient int) (lower, upper float64) {
	for _, i := range f.Intervals {
		if i.Response == response && i.Coefficient == coefficient {
			return i.Lower, i.Upper
		}
	}
	return math.Inf(-1), math.Inf(1)
}

func (f *Facet) Adjust() error {
	if err := f.checkDetermined(); err != nil {
		return err
	}
	if f.Partial && len(f.Intervals) > 0 { // they may be on columns that presolve has not reached
		return presolve.ErrStopped
	}
	return f.scaleToLimits()
}

func (f *Facet) Radius() float64 {
	if f.root == nil {
		return 0
	}
	return max(1, f.root.Norm())
}

func (f *Facet) Root(context.Context, func(*pairing.Candidate)) *contract.Boxes {
	root := &contract.Boxes{Dim: f.Dim()}
	root.Add(f.root.Lo, f.root.Hi)
	return root
}

func (*Facet) AllowsRanges(float64) error { return nil }

func (f *Facet) Describe(_ *model.Result, words *summary.Summary) {
	if len(f.Problem.Limits) > 0 {
		words.Scope = "within the limits, "
	}
}

type stored struct {
	Given []model.Limit `json:"given_limits"`
	Slabs []storedSlab  `json:"slabs"`
	Root  *reach.Box    `json:"root"`
}

// A storedSlab has the largest float64 for an open end, since JSON has no infinity.
type storedSlab struct {
	Normal []float64 `json:"normal"`
	Low    float64   `json:"low"`
	High   float64   `json:"high"`
}

func (*Facet) FirstFormat() int { return 2 }

func (f *Facet) Store() json.RawMessage {
	s := stored{Given: f.Problem.Limits, Root: f.root}
	for _, l := range f.Limits {
		s.Slabs = append(s.Slabs, storedSlab{l.Normal, max(l.Low, -math.MaxFloat64), min(l.High, math.MaxFloat64)})
	}
	return presolve.Encode(s)
}

func (f *Facet) Restore(parts json.RawMessage) error {
	var s stored
	if err := json.Unmarshal(parts, &s); err != nil {
		return err
	}
	f.Problem.Limits, f.root = s.Given, s.Root
	for _, l := range s.Slabs {
		f.Limits = append(f.Limits, contract.Slab{Normal: l.Normal, Low: reopen(l.Low), High: reopen(l.High)})
	}
	if s.Root == nil && s.Slabs == nil {
		return nil
	}
	if s.Root == nil || !f.Applies() || len(s.Root.Lo) != f.Dim() || len(s.Root.Hi) != f.Dim() ||
		!numeric.Finite(s.Root.Norm()) {
		return presolve.ErrSizes
	}
	return nil
}

func reopen(end float64) float64 {
	if math.Abs(end) == math.MaxFloat64 {
		return math.Copysign(math.Inf(1), end)
	}
	return end
}

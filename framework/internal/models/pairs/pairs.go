// Package pairs is the model that makes a given number of pairs, and leaves the other rows out.
package pairs

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/models/limits"
	"github.com/ccvmin/ccvmin/framework/internal/models/pairs/evidence"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/quota"
)

type facet struct {
	presolve.Base
	selection selection // of the problem's rows
	// required holds the selection's groups as rows of the instance. A pairing
	// that uses no row of one belongs to another case.
	required [][]int32
	limits   *limits.Facet   // of the same case, during presolve
	choice   presolve.Choice // empty unless the problem has AutoPairs
	// judge takes a pass over the responses, so it is built at first use.
	judge func() *evidence.Judge
}

// New returns the model's facet of a case.
func New(r *presolve.Reduction) presolve.Facet {
	judge := sync.OnceValue(func() *evidence.Judge { return evidence.NewJudge(r.Problem, r.Blocks()) })
	return &facet{Base: presolve.Base{Reduction: r}, judge: judge}
}

func (f *facet) Applies() bool { return f.Problem.Pairs != 0 }

func (f *facet) Grants() contract.Property {
	if f.Pairs == 0 { // in this case every row happens to have a partner
		return presolve.Everything &^ presolve.AllPaired
	}
	return contract.ModelPairs.Grants() | presolve.Enveloped | presolve.Unordered | presolve.PlainRSS
}

func (f *facet) Validate() error {
	if f.Problem.Pairs < model.AutoPairs {
		return fmt.Errorf("the number of pairs must be positive, not %d", f.Problem.Pairs)
	}
	return nil
}

func (f *facet) Adjust() error {
	if f.Pairs > 0 && f.Rank == 0 {
		return errors.New("the design is zero in every row that can be paired")
	}
	return nil
}

// First pairs a row of each required group, and then each block's rows as they
// were given, until there are enough pairs. It returns nil if that cannot be done.
func (f *facet) First() []int32 {
	if f.Pairs == 0 {
		return pairing.Identity(f.Rows)
	}
	p := draft{
		instance: f.Instance,
		pairing:  slices.Repeat([]int32{contract.Unpaired}, f.Rows),
		made:     make([]int, len(f.BlockStart)-1),
	}
	if len(f.required) > f.Pairs || !p.addOneOfEach(f.required) {
		return nil
	}
	left := f.Pairs - len(f.required)
	for row := 0; row < f.Rows && left > 0; row++ {
		if p.add(row) {
			left--
		}
	}
	return p.pairing
}

func (f *facet) Admits(rows []int32) bool {
	isPaired := func(row int32) bool { return rows[row] != contract.Unpaired }
	isLeftOut := func(group []int32) bool { return !slices.ContainsFunc(group, isPaired) }
	return !slices.ContainsFunc(f.required, isLeftOut)
}

func (f *facet) Effort() int {
	if f.Pairs == 0 {
		return 0
	}
	plan := quota.NewPlan(f.BlockStart, f.ResponseStart, f.Pairs)
	if f.Responses == 1 {
		return f.Rows + int(plan.Cells())/kernel.Lanes
	}
	return plan.MatrixEntries()
}

// ForThread removes the boxes in which no row of a required group can be paired.
func (f *facet) ForThread(kernel.ISA) presolve.Thread {
	if f.required == nil || f.Has(contract.Projected) {
		return presolve.Thread{}
	}
	var sorted [][]float64
	for k := range f.Responses {
		sorted = append(sorted, slices.Sorted(slices.Values(numeric.Column(f.Y, f.Responses, k))))
	}
	return presolve.Thread{Tighten: func(boxes *contract.Children, cutoff float64) {
		for _, group := range f.required {
			boxlist.Keep(boxes, func(i int) bool {
				lo, hi := boxes.Box(i)
				mayPair := func(row int32) bool { return f.mayPair(int(row), sorted, lo, hi, cutoff) }
				return slices.ContainsFunc(group, mayPair)
			})
		}
	}}
}

// mayPair reports whether a point of a box predicts a row so near a response
// that the pair could cost less than the cutoff.
func (f *facet) mayPair(row int, sorted [][]float64, lo, hi []float64, cutoff float64) bool {
	in := f.Instance
	for k := range in.Responses {
		least, most, size := 0.0, 0.0, 1.0
		for j, weight := range in.U[row*in.Rank:][:in.Rank] {
			low, high := lo[k*in.Rank+j], hi[k*in.Rank+j]
			least += min(weight*low, weight*high)
			most += max(weight*low, weight*high)
			size += max(-low, high)
		}
		// One Slack covers the errors of the row and the response, and the other those of these sums.
		within := math.Sqrt(max(cutoff, 0)) + 2*in.Slack*size
		next, _ := slices.BinarySearch(sorted[k], least-within)
		if next == len(sorted[k]) || sorted[k][next] > most+within {
			return false
		}
	}
	return true
}

type stored struct {
	Given         int             `json:"given_pairs"`
	Pairs         int             `json:"pairs"`
	ResponseStart []int           `json:"response_start"`
	Required      [][]int32       `json:"required,omitempty"`
	SetAside      []int32         `json:"set_aside,omitempty"`
	Choice        presolve.Choice `json:"choice,omitzero"`
	NoiseSD       float64         `json:"noise_sd,omitempty"`
}

func (f *facet) FirstFormat() int {
	if f.isAuto() || f.Problem.NoiseSD != 0 {
		return 5
	}
	return 2
}

func (f *facet) Store() json.RawMessage {
	return presolve.Encode(stored{
		f.Problem.Pairs, f.Pairs, f.ResponseStart, f.required, f.setAside(), f.choice, f.Problem.NoiseSD,
	})
}

func (f *facet) Restore(parts json.RawMessage) error {
	var s stored
	if err := json.Unmarshal(parts, &s); err != nil {
		return err
	}
	f.Problem.Pairs, f.Pairs, f.ResponseStart, f.required = s.Given, s.Pairs, s.ResponseStart, s.Required
	f.selection.withoutResponses = union(nil, s.SetAside)
	f.choice, f.Problem.NoiseSD = s.Choice, s.NoiseSD
	if f.Check() != nil || s.Pairs != 0 && !f.Applies() {
		return presolve.ErrSizes
	}
	if f.Applies() && (selection{}).capacity(f.Blocks()) < f.PairsMade() {
		return presolve.ErrSizes
	}
	if s.Required != nil && (!presolve.DistinctBelow(f.Rows, slices.Concat(s.Required...)) || f.First() == nil) {
		return presolve.ErrSizes
	}
	return nil
}

// setAside lists the problem's responses that lie too far out for any good fit.
func (f *facet) setAside() []int32 { return slices.Sorted(maps.Keys(f.selection.withoutResponses)) }

// ChoiceOf returns how a case's number of pairs was chosen.
func ChoiceOf(r *presolve.Reduction) presolve.Choice { return presolve.FacetOf[*facet](r).choice }

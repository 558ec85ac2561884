package presolve

import (
	"encoding/json"
	"errors"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// An Outline is a reduction without its large arrays, as a checkpoint stores it.
// The fields are those of Problem, Instance and Reduction.
type Outline struct {
	Design         []string `json:"design"`
	Responses      []string `json:"responses"`
	Intercept      bool     `json:"intercept"`
	DesignBlocks   []string `json:"design_blocks"`
	ResponseBlocks []string `json:"response_blocks"`

	Polynomials []model.Polynomial `json:"polynomials,omitempty"`

	DesignRows   []int32         `json:"design_rows"`
	ResponseRows []int32         `json:"response_rows"`
	BlockStart   []int           `json:"block_start"`
	Slack        float64         `json:"slack"`
	Scale        float64         `json:"scale"`
	TSS          float64         `json:"tss"`
	Means        []float64       `json:"means"`
	Terms        [][]float64     `json:"terms"`
	Constant     []float64       `json:"constant"`
	Warnings     []model.Warning `json:"warnings"`
	// Revision is that of the proofs of the release that began the search.
	Revision int `json:"revision"`

	// Extension is one object with the keys of an extension, and those of each model's part.
	Extension json.RawMessage `json:"extension,omitempty"`
}

// An extension is what only a problem beyond the plain full shuffle needs.
type extension struct {
	GivenRows      int            `json:"given_rows"`
	GivenResponses int            `json:"given_responses"`
	GivenDropped   *model.LeftOut `json:"given_dropped,omitempty"`
	Region         []model.Limit  `json:"region"`
	KeepsConstant  bool           `json:"keeps_constant"`
	Incomplete     bool           `json:"incomplete,omitempty"`
}

// Encode returns a part of an outline as JSON. Presolve has checked that its numbers are finite.
func Encode[Part any](part Part) json.RawMessage {
	text, _ := json.Marshal(part)
	return text
}

// unreadable is an extension that Restore refuses.
var unreadable = json.RawMessage("false")

// extend returns the Extension, or nil if none is needed.
func (r *Reduction) extend() json.RawMessage {
	p := r.Problem
	if r.Version() == 1 && p.Dropped == nil {
		return nil
	}
	parts := []json.RawMessage{
		Encode(extension{p.Rows(), len(p.Responses[0].Values), p.Dropped, r.Region, r.keepsConstant, r.Incomplete}),
	}
	for _, facet := range r.Facets {
		if facet.FirstFormat() > 1 {
			parts = append(parts, facet.Store())
		}
	}
	keys := map[string]json.RawMessage{}
	for _, part := range parts {
		if json.Unmarshal(part, &keys) != nil { // without this part, the boxes would be taken for another problem's
			return unreadable
		}
	}
	return Encode(keys)
}

// Version returns the first format of checkpoints that holds the case's models.
func (r *Reduction) Version() (version int) {
	for _, facet := range r.Facets {
		version = max(version, facet.FirstFormat())
	}
	return version
}

// Export returns a reduction's outline, and its arrays: the design and the
// responses by columns, then U and Y.
func (r *Reduction) Export() (Outline, [][]float64) {
	p := r.Problem
	outline := Outline{
		Intercept:      p.Intercept,
		DesignBlocks:   p.DesignBlocks,
		ResponseBlocks: p.ResponseBlocks,
		Polynomials:    p.Polynomials,
		DesignRows:     r.DesignIndex,
		ResponseRows:   r.ResponseIndex,
		BlockStart:     r.BlockStart,
		Slack:          r.Slack,
		Scale:          r.Scale,
		TSS:            r.TSS(),
		Means:          r.Means,
		Terms:          r.Terms,
		Constant:       r.constant,
		Warnings:       r.Warnings,
		Revision:       presentRevision,
		Extension:      r.extend(),
	}
	var arrays [][]float64
	for _, column := range p.Design {
		outline.Design = append(outline.Design, column.Name)
		arrays = append(arrays, column.Values)
	}
	for _, column := range p.Responses {
		outline.Responses = append(outline.Responses, column.Name)
		arrays = append(arrays, column.Values)
	}
	return outline, append(arrays, r.U, r.Y)
}

// ErrSizes says that a stored reduction's parts do not fit together.
var ErrSizes = errors.New("the sizes of its data disagree")

// Restore is the inverse of Export, given the arrays one after another. It
// checks all that the search relies on for staying within its arrays.
func (o *Outline) Restore(models Models, values []float64) (*Reduction, error) {
	rows, responseRows := len(o.DesignRows), len(o.ResponseRows)
	e := extension{GivenRows: rows, GivenResponses: rows}
	if o.Extension != nil {
		if err := json.Unmarshal(o.Extension, &e); err != nil {
			return nil, err
		}
	}
	givenRows, givenResponses := e.GivenRows, e.GivenResponses
	rank, responses := len(o.Terms), len(o.Responses)
	size := float64(givenRows)*float64(len(o.Design)) + float64(givenResponses)*float64(responses) +
		float64(rows*rank+responseRows*responses)
	if size != float64(len(values)) || !o.consistent(givenRows, givenResponses) {
		return nil, ErrSizes
	}
	take := func(count int) []float64 {
		taken := values[:count:count]
		values = values[count:]
		return taken
	}
	problem := &model.Problem{
		Intercept:      o.Intercept,
		DesignBlocks:   o.DesignBlocks,
		ResponseBlocks: o.ResponseBlocks,
		Polynomials:    o.Polynomials,
		Dropped:        e.GivenDropped,
	}
	for _, name := range o.Design {
		problem.Design = append(problem.Design, model.Column{Name: name, Values: take(givenRows)})
	}
	for _, name := range o.Responses {
		problem.Responses = append(problem.Responses, model.Column{Name: name, Values: take(givenResponses)})
	}
	if !numeric.Finite(values...) {
		return nil, errors.New("its data are not finite")
	}
	r := models.blank(problem)
	r.Instance = &contract.Instance{
		Rows:       rows,
		Rank:       rank,
		Responses:  responses,
		U:          take(rows * rank),
		Y:          take(responseRows * responses),
		BlockStart: o.BlockStart,
		Slack:      o.Slack,
	}
	r.DesignIndex = o.DesignRows
	r.ResponseIndex = o.ResponseRows
	r.Scale = o.Scale
	r.tss = r.RSS(1)
	r.Means = o.Means
	r.Terms = o.Terms
	r.constant = o.Constant
	r.Warnings = o.Warnings
	if o.Extension != nil {
		r.tss = o.TSS
		r.Region, r.keepsConstant, r.Incomplete = e.Region, e.KeepsConstant, e.Incomplete
		if err := r.each(func(f Facet) error { return f.Restore(o.Extension) }); err != nil {
			return nil, err
		}
	}
	r.keepApplying()
	if r.Check() != nil || problem.Rows() != givenRows || r.Rooted() == nil {
		return nil, ErrSizes
	}
	if err := r.validate(); err != nil {
		return nil, err
	}
	if o.Revision == firstRevision {
		r.markLegacy()
	}
	return r, nil
}

func (o *Outline) consistent(givenRows, givenResponses int) bool {
	rows := len(o.DesignRows)
	if rows == 0 || len(o.Responses) == 0 || len(o.Means) != len(o.Responses) {
		return false
	}
	if !(o.Slack > 0 && o.Scale >= 0 && o.TSS >= 0) {
		return false
	}
	if !DistinctBelow(givenRows, o.DesignRows) || !DistinctBelow(givenResponses, o.ResponseRows) {
		return false
	}
	misfits := func(coefficients []float64) bool { return len(coefficients) != len(o.Design)+1 }
	if o.Constant != nil && misfits(o.Constant) || slices.ContainsFunc(o.Terms, misfits) {
		return false
	}
	return numeric.RisesFromZeroTo(rows, o.BlockStart)
}

// DistinctBelow reports whether there are some rows, all different and from 0 up to an end.
func DistinctBelow(end int, rows []int32) bool {
	sorted := slices.Compact(slices.Sorted(slices.Values(rows)))
	return len(rows) > 0 && len(sorted) == len(rows) && sorted[0] >= 0 && int(sorted[len(rows)-1]) < end
}

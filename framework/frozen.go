package framework

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// Frozen is a problem and its reduction, with their form in a checkpoint. The
// reduction is stored, not made again, because the boxes are in its coordinates
// and another processor or release might choose other ones.
type frozen struct {
	*reduction
	outline []byte // an outline in JSON
	numbers []byte // the design and responses by columns, then U and Y
	digest  string
}

// An outline is a reduction without its large arrays.
type outline struct {
	Design         []string `json:"design"`
	Responses      []string `json:"responses"`
	Intercept      bool     `json:"intercept"`
	DesignBlocks   []string `json:"design_blocks"`
	ResponseBlocks []string `json:"response_blocks"`

	DesignRows   []int32     `json:"design_rows"`
	ResponseRows []int32     `json:"response_rows"`
	BlockStart   []int       `json:"block_start"`
	Slack        float64     `json:"slack"`
	Scale        float64     `json:"scale"`
	TSS          float64     `json:"tss"`
	Means        []float64   `json:"means"`
	Terms        [][]float64 `json:"terms"`
	Constant     []float64   `json:"constant"`
	Warnings     []Warning   `json:"warnings"`
	// Revision is the proofRevision of the release that began the search.
	Revision int `json:"revision"`
}

func freeze(r *reduction) *frozen {
	p := r.problem
	o := outline{
		Intercept: p.Intercept, DesignBlocks: p.DesignBlocks, ResponseBlocks: p.ResponseBlocks,
		DesignRows: r.designRows, ResponseRows: r.responseRows, BlockStart: r.BlockStart,
		Slack: r.Slack, Scale: r.scale, TSS: r.tss(), Means: r.means, Terms: r.terms, Constant: r.constant, Warnings: r.warnings,
		Revision: proofRevision,
	}
	numbers := make([]byte, 0, 8*r.Rows*(len(p.Design)+r.Rank+2*r.Responses))
	for _, column := range p.Design {
		o.Design, numbers = append(o.Design, column.Name), appendFloats(numbers, column.Values...)
	}
	for _, column := range p.Responses {
		o.Responses, numbers = append(o.Responses, column.Name), appendFloats(numbers, column.Values...)
	}
	text, _ := json.Marshal(o) // presolve has checked that its numbers are finite
	return newFrozen(r, text, appendFloats(appendFloats(numbers, r.U...), r.Y...))
}

func newFrozen(r *reduction, outline, numbers []byte) *frozen {
	hash := sha256.New()
	hash.Write(outline)
	hash.Write(numbers)
	return &frozen{r, outline, numbers, hex.EncodeToString(hash.Sum(nil)[:16])}
}

// thaw is the inverse of freeze, given the text that o was read from. It checks
// all that the search relies on for staying within its arrays.
func (o *outline) thaw(text, numbers []byte) (*frozen, error) {
	rows, rank, responses := len(o.DesignRows), len(o.Terms), len(o.Responses)
	if !o.consistent() || len(numbers) != 8*rows*(len(o.Design)+rank+2*responses) {
		return nil, errors.New("the sizes of its data disagree")
	}
	values := make([]float64, len(numbers)/8)
	if readFloats(numbers, values); !numeric.Finite(values...) {
		return nil, errors.New("its data are not finite")
	}
	take := func(count int) (taken []float64) {
		taken, values = values[:count:count], values[count:]
		return taken
	}
	p := &Problem{Intercept: o.Intercept, DesignBlocks: o.DesignBlocks, ResponseBlocks: o.ResponseBlocks}
	for _, name := range o.Design {
		p.Design = append(p.Design, Column{name, take(rows)})
	}
	for _, name := range o.Responses {
		p.Responses = append(p.Responses, Column{name, take(rows)})
	}
	in := &Instance{Rows: rows, Rank: rank, Responses: responses, U: take(rows * rank), Y: take(rows * responses), BlockStart: o.BlockStart, Slack: o.Slack}
	r := &reduction{Instance: in, problem: p, designRows: o.DesignRows, responseRows: o.ResponseRows,
		scale: o.Scale, means: o.Means, terms: o.Terms, constant: o.Constant, warnings: o.Warnings}
	return newFrozen(r, slices.Clone(text), slices.Clone(numbers)), nil
}

func (o *outline) consistent() bool {
	rows, coefficients := len(o.DesignRows), len(o.Design)+1
	oneBlock := &Instance{Rows: rows, BlockStart: []int{0, rows}}
	blocks := len(o.BlockStart) - 1
	return rows > 0 && len(o.Responses) > 0 && len(o.Means) == len(o.Responses) && o.Slack > 0 && o.Scale >= 0 && o.TSS >= 0 &&
		oneBlock.CheckPairing(o.DesignRows) == nil && oneBlock.CheckPairing(o.ResponseRows) == nil &&
		blocks > 0 && o.BlockStart[0] == 0 && o.BlockStart[blocks] == rows &&
		slices.IsSorted(o.BlockStart) && len(slices.Compact(slices.Clone(o.BlockStart))) == blocks+1 &&
		(o.Constant == nil || len(o.Constant) == coefficients) &&
		!slices.ContainsFunc(o.Terms, func(term []float64) bool { return len(term) != coefficients })
}

// Package bisect splits a box in two across one edge.
package bisect

import (
	"context"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// Plugin is branch-bisect.
var Plugin = contract.Plugin{
	Name: "bisect",
	Doc:  "cuts one edge of the box in two",
	Options: []contract.Option{
		{Name: "rule", Default: contract.Text("widest"), Choices: []string{"widest", "round-robin", "guided"},
			Doc: "the edge to cut: the widest; each in turn; or the one that a bound asks for, " +
				"and otherwise where the envelope errs most at the relaxed solution"},
		{Name: "point", Default: contract.Text("middle"), Choices: []string{"middle", "relaxed"},
			Doc: "where to cut: in the middle, or at the relaxed solution"},
		{Name: "guard", Default: contract.Float(0.3), Min: 0.01, Max: 0.5,
			Doc: "least share of the edge that each child gets from a cut at the relaxed solution"},
	},
	Models: []contract.Model{contract.ModelPairs, contract.ModelLimits},
	Idle: func(_ *contract.Instance, options contract.Options) map[string]string {
		if options["point"].Text() == "relaxed" {
			return nil
		}
		return map[string]string{"guard": "the cuts are in the middle"}
	},
	New: contract.NewBrancher(func(s *contract.Setup) (contract.Brancher, error) {
		rule := s.Options["rule"].Text()
		if rule == "widest" && s.Options["point"].Text() == "middle" {
			return contract.BranchFunc(halveWidest), nil // which the search has least work with
		}
		b := &bisector{
			rule:      rules[rule],
			atRelaxed: s.Options["point"].Text() == "relaxed",
			guard:     s.Options["guard"].Float(),
		}
		if b.atRelaxed || rule == "guided" {
			b.matcher = s.NewMatcher()
		}
		return b, nil
	}),
}

// A rule proposes an edge, or −1 for the widest.
type rule func(lo, hi, relaxed []float64, info contract.Info) int

var rules = map[string]rule{
	"widest":      func(_, _, _ []float64, _ contract.Info) int { return -1 },
	"round-robin": func(lo, _, _ []float64, info contract.Info) int { return int(info.Depth) % len(lo) },
	"guided": func(lo, hi, relaxed []float64, info contract.Info) int {
		if info.Edge >= 0 {
			return int(info.Edge)
		}
		edge, worst := -1, 0.0
		for k, z := range relaxed {
			if gap := (z - lo[k]) * (hi[k] - z); gap > worst {
				edge, worst = k, gap
			}
		}
		return edge
	},
}

// thinnest is the share of the widest edge below which no rule may cut an edge.
// With the guard on the cutting point, it makes every edge shrink to nothing.
const thinnest = 1.0 / 8

type bisector struct {
	rule             rule
	atRelaxed        bool
	guard            float64
	matcher          *contract.Matcher
	centres, relaxed []float64
}

func (b *bisector) Branch(ctx context.Context, parents *contract.Boxes, children *contract.Children) error {
	dim := parents.Dim
	if b.matcher != nil {
		// The relaxed solution is the point of the best pairing for the centre.
		size := parents.Len() * dim
		b.centres = slices.Grow(b.centres[:0], size)[:size]
		b.relaxed = slices.Grow(b.relaxed[:0], size)[:size]
		for i := range parents.Len() {
			parents.Centre(i, b.centres[i*dim:])
		}
		if err := b.matcher.Project(ctx, b.centres, b.relaxed); err != nil {
			return err
		}
	}
	for i, info := range parents.Info {
		lo, hi := parents.Box(i)
		var relaxed []float64
		if b.matcher != nil {
			relaxed = b.relaxed[i*dim:][:dim]
		}
		edge, widest := widestEdge(lo, hi)
		if k := b.rule(lo, hi, relaxed, info); k >= 0 && hi[k]-lo[k] >= thinnest*widest {
			edge = k
		}
		at := (lo[edge] + hi[edge]) / 2
		if b.atRelaxed {
			margin := b.guard * (hi[edge] - lo[edge])
			at = min(max(relaxed[edge], lo[edge]+margin), hi[edge]-margin)
		}
		children.Split(parents, i, edge, at)
	}
	return nil
}

func halveWidest(lo, hi []float64, _ contract.Info) (edge int, at float64) {
	edge, _ = widestEdge(lo, hi)
	return edge, (lo[edge] + hi[edge]) / 2
}

// widestEdge compares the widths' bits, which order as they do and need no branch.
func widestEdge(lo, hi []float64) (edge int, width float64) {
	hi = hi[:len(lo)]
	widest := int64(0)
	for k, low := range lo {
		bits := int64(math.Float64bits(hi[k]-low)) & math.MaxInt64 // −0 is no width either
		isWider := int((widest - bits) >> 63)                      // all ones, or none
		edge += (k - edge) & isWider
		widest = max(widest, bits)
	}
	return edge, math.Float64frombits(uint64(widest))
}

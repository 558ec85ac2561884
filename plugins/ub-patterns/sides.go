package patterns

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/near"
)

// The sides are an instance as two clouds of points. Blocks play no part here: the search pairs within them.
type sides struct {
	instance          *contract.Instance
	design, responses *cloud
	// features has the terms of a map for each design row: 1, its coordinates, and any powers of them.
	features []float64
	terms    int
}

// A cloud is whitened, so that its points have the same neighbours as on the other side.
type cloud struct {
	near.Cloud
	tree *near.Tree
}

func newCloud(points []float64, width int) *cloud {
	c := &cloud{Cloud: near.Whiten(points, width)}
	if c.Width != width {
		return nil
	}
	c.tree = near.NewTree(c.Points, width)
	return c
}

const (
	mostDimensions = 3
	notPoints      = "ub-patterns needs a design and responses that are points on a line, in a plane or in space"
)

// newSides returns them, or says why the method does not apply.
func newSides(in *contract.Instance) (_ *sides, why string) {
	width := in.Responses
	const manyRows = 500
	if in.Has(contract.Complete) && (width == 1 || in.Rows < manyRows) {
		return nil, "if all rows have a partner, ub-patterns is for 500 points or more, in a plane or in space"
	}
	if width > mostDimensions || min(in.Rows, in.ResponseRows()) < width+3 || width > 1 && in.Rank > width+1 {
		return nil, notPoints
	}
	varying := withoutConstant(in)
	if len(varying) < width || width > 1 && len(varying) > width {
		return nil, notPoints
	}
	var coordinates []float64
	for i := range in.Rows {
		for _, column := range varying[:width] {
			coordinates = append(coordinates, column[i])
		}
	}
	s := &sides{instance: in, design: newCloud(coordinates, width), responses: newCloud(in.Y, width)}
	if s.design == nil || s.responses == nil || slices.ContainsFunc(varying[width:], s.isRough) {
		return nil, notPoints
	}
	s.terms = 1 + len(varying)
	for i := range in.Rows {
		s.features = append(append(s.features, 1), s.design.Point(i)...)
		for _, column := range varying[width:] {
			s.features = append(s.features, column[i]*math.Sqrt(float64(in.Rows)))
		}
	}
	return s, ""
}

// withoutConstant returns an orthonormal basis of the design beside the constant, in the order of its columns.
func withoutConstant(in *contract.Instance) [][]float64 {
	const negligible = 1e-6
	basis := [][]float64{slices.Repeat([]float64{1 / math.Sqrt(float64(in.Rows))}, in.Rows)}
	for k := range in.Rank {
		column := make([]float64, in.Rows)
		for i := range column {
			column[i] = in.U[i*in.Rank+k]
		}
		for _, earlier := range basis {
			floats.AddScaled(column, -floats.Dot(earlier, column), earlier)
		}
		if length := floats.Norm(column, 2); length > negligible {
			floats.Scale(1/length, column)
			basis = append(basis, column)
		}
	}
	return basis[1:]
}

// isRough reports whether a column of length 1 is no smooth function of the coordinates, as a power is.
func (s *sides) isRough(column []float64) bool {
	const mostChange = 1.0 // it is 2 if the column has nothing to do with them
	change, found := 0.0, make([]near.Entry, 2)
	for i, value := range column {
		for _, neighbour := range s.design.tree.Nearest(s.design.Point(i), found) { // one is the row itself
			step := value - column[neighbour.Index]
			change += step * step
		}
	}
	return change > mostChange
}

func (s *sides) featuresOf(row int32) []float64 { return s.features[int(row)*s.terms:][:s.terms] }

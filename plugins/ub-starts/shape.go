package starts

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ccvmin/ccvmin/framework/fit"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// With as many responses as columns, the responses span what the design does. An
// orthonormal basis of theirs is then U, rotated and shuffled: the same cloud of
// points. The methods here pair the rows by what no rotation changes.

// whitened returns that basis, or nil if there is one response or none varies.
func (s *starts) whitened(ctx context.Context) (*mat.Dense, error) {
	in := s.instance
	if in.Responses == 1 {
		return nil, nil
	}
	return fit.UntilStopped(ctx, func() (*mat.Dense, error) {
		y := mat.NewDense(in.Rows, in.Responses, in.Y)
		if in.Responses > in.Rows { // the products of the rows are fewer, and their axes are that basis
			axes, _ := leadingAxes(y, in.Rank)
			return axes, nil
		}
		axes, variances := leadingAxes(y.T(), in.Rank)
		if axes == nil {
			return nil, nil
		}
		var basis mat.Dense
		basis.Mul(y, axes)
		basis.Apply(func(_, j int, value float64) float64 { return value / math.Sqrt(variances[j]) }, &basis)
		return &basis, nil
	})
}

// leadingAxes returns up to so many eigenvectors of x·xᵀ, those with the largest values, and the values.
func leadingAxes(x mat.Matrix, most int) (*mat.Dense, []float64) {
	const leastShare = 1e-12 // of the largest variance
	var products mat.SymDense
	products.SymOuterK(1, x)
	var eigen mat.EigenSym
	if !eigen.Factorize(&products, true) {
		return nil, nil
	}
	variances := eigen.Values(nil) // which rise
	size := len(variances)
	if !(variances[size-1] > 0) { // as when only limits keep constant responses from an exact fit
		return nil, nil
	}
	first := max(0, size-most)
	for variances[first] < leastShare*variances[size-1] {
		first++
	}
	var axes mat.Dense
	eigen.VectorsTo(&axes)
	return mat.DenseCopyOf(axes.Slice(0, size, first, size)), variances[first:]
}

func (s *starts) design() *mat.Dense {
	return mat.NewDense(s.instance.Rows, s.instance.Rank, s.instance.U)
}

// leverages returns the rows' squared lengths.
func leverages(basis *mat.Dense) []float64 {
	rows, _ := basis.Dims()
	squares := make([]float64, rows)
	for i := range squares {
		squares[i] = floats.Dot(basis.RawRowView(i), basis.RawRowView(i))
	}
	return squares
}

// byLeverage pairs the rows in the order of their leverages, given those of the responses.
func (s *starts) byLeverage(ofResponses []float64) []int32 {
	pairing := make([]int32, s.instance.Rows)
	sorter := kernel.NewMatcher(kernel.Go, leverages(s.design()), ofResponses, s.instance.BlockStart)
	sorter.Match([]float64{1}, pairing)
	s.work++
	return pairing
}

// leverage is the method known as LevSort.
func (s *starts) leverage(ctx context.Context) ([]float64, error) {
	responses, err := s.whitened(ctx)
	if responses == nil {
		return nil, err
	}
	return s.pointOf(s.byLeverage(leverages(responses))), nil
}

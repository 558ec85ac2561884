package starts

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/fit"
	"github.com/ccvmin/ccvmin/framework/kernel"
	auto "github.com/ccvmin/ccvmin/plugins/lap-auto"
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

// byLeverage pairs the rows in the order of their leverages.
func (s *starts) byLeverage(responses *mat.Dense) []int32 {
	pairing := make([]int32, s.instance.Rows)
	sorter := kernel.NewMatcher(kernel.Go, leverages(s.design()), leverages(responses), s.instance.BlockStart)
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
	return s.pointOf(s.byLeverage(responses)), nil
}

// gromov looks for the pairing under which the squared distances between rows
// agree best on both sides, by conditional gradient from the order of the leverages.
//
// With a_i = (u_i, ‖u_i‖², 1), a squared distance is a_iᵀ·J·a_j, where J multiplies
// u by −2 and swaps the other two. With b_j likewise for the responses and
// M = Σ a_i·b_π(i)ᵀ, the agreement is tr(J·M·J·Mᵀ). Its gradient has the entries
// a_iᵀ·J·M·J·b_j, so each step is an assignment between two clouds of points.
func (s *starts) gromov(ctx context.Context) ([]float64, error) {
	const mostSteps, leastRise = 30, 1e-3
	responses, err := s.whitened(ctx)
	if responses == nil {
		return nil, err
	}
	a, b := lift(s.design()), lift(responses)
	_, height := a.Dims()
	_, width := b.Dims()
	lifted := &contract.Instance{
		Rows: s.instance.Rows, Rank: height, Responses: width,
		U: a.RawMatrix().Data, Y: b.RawMatrix().Data, BlockStart: s.instance.BlockStart,
	}
	assigner, err := s.assignerFor(lifted)
	if err != nil {
		return nil, nil //nolint:nilerr // it refuses only blocks that are too large for a quick method
	}
	var batch contract.Assignments
	batch.Resize(1, lifted.Dim())
	batch.Pairings = s.byLeverage(responses)
	moments := make([]float64, lifted.Dim())
	previous := 0.0
	for step := range mostSteps {
		lifted.Point(batch.Pairings, moments) // M, column by column
		gradient(batch.Points, moments, height)
		agreement := floats.Dot(batch.Points, moments)
		if step > 0 && agreement < previous*(1+leastRise) {
			break
		}
		previous = agreement
		floats.Scale(1.0/4, batch.Points) // so that the two clouds are of a size
		s.work++
		if err := assigner.Assign(ctx, &batch); err != nil {
			return nil, err
		}
	}
	return s.pointOf(batch.Pairings), nil
}

// assignerFor returns the configured assignment solver. In a process of its own, the plugin has only lap-auto.
func (s *starts) assignerFor(in *contract.Instance) (contract.Assigner, error) {
	if s.setup.AssignerFor != nil {
		return s.setup.AssignerFor(in)
	}
	return auto.Plugin.New.(contract.NewAssigner)(&contract.Setup{Instance: in, Kernel: s.setup.Kernel})
}

// lift appends to each row its squared length, and 1.
func lift(basis *mat.Dense) *mat.Dense {
	rows, columns := basis.Dims()
	lifted := mat.NewDense(rows, columns+2, nil)
	// Centring the squares, and scaling the two against each other, changes all
	// distances by one constant. It keeps the costs small.
	mean, balance := float64(columns)/float64(rows), math.Sqrt(float64(rows))
	for i, square := range leverages(basis) {
		lifted.SetRow(i, slices.Concat(basis.RawRowView(i), []float64{(square - mean) * balance, 1 / balance}))
	}
	return lifted
}

// gradient sets out to J·M·J. Both have columns of the given height.
func gradient(out, moments []float64, height int) {
	width := len(moments) / height
	// partner returns the entry that J takes for entry i of so many, and its factor.
	partner := func(i, size int) (int, float64) {
		if i < size-2 {
			return i, -2
		}
		return 2*size - 3 - i, 1
	}
	for j := range width {
		column, right := partner(j, width)
		for i := range height {
			line, left := partner(i, height)
			out[j*height+i] = left * moments[column*height+line] * right
		}
	}
}

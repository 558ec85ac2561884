package presolve

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A basis is an orthonormal basis for the span of some columns, built one
// column at a time.
//
// An SVD of an ill-conditioned design spans a slightly different space, off by
// the condition number times the rounding unit, and a certificate would be
// about that space. Here each vector is a combination of the columns, summed in
// twice the working precision, less a small correction. So it lies in their
// span to within a few roundings whatever the conditioning.
type basis struct {
	// The first column is the intercept's: it is never dropped, and is left out if there is none.
	columns   []workingColumn
	hasPowers bool // some have low parts

	vectors [][]float64
	weights [][]float64 // vectors[i] = Σ weights[i][j]·columns[j]
	sources []int       // the column that each vector was added for
	dropped []dependence
	rotated bool // removeDirection has mixed the vectors
	turns   int  // by chooseAxes

	sums []numeric.Sum // combine's buffer
}

// A dependence says why a column was dropped: these weights of the columns give
// zero, up to rounding.
type dependence struct {
	column  int
	weights []float64
}

const (
	// negligible is the size, relative to its terms, at which a combination of
	// columns counts as zero. It is what rounding the data to float64 can leave.
	negligible = 64 * numeric.Unit
	// mostRefinements is far more than a column needs. Each gains digits unless
	// the combination is all but negligible.
	mostRefinements = 32
	// projectionPasses bounds the passes of project. A target that is spanned
	// exactly cancels in every one.
	projectionPasses = 4
	// A column may be dropped for a dependence in which its weight is at least
	// this share of the largest. The others then span it to within rounding.
	leastPivot = 1.0 / 16
)

// newBasis takes the columns in order, until the clock says no.
func newBasis(columns []workingColumn, intercept bool, clock *Clock) *basis {
	rows := len(columns[0].values)
	b := &basis{columns: columns, sums: make([]numeric.Sum, rows)}
	b.hasPowers = slices.ContainsFunc(columns, func(c workingColumn) bool { return c.low != nil })
	isDropped := make([]bool, len(columns))
	isDropped[0] = !intercept
	for j := 0; j < len(columns); j++ {
		if isDropped[j] {
			continue
		}
		if !clock.Spend((rows+len(columns))*len(b.vectors)) && len(b.vectors) > 0 { // a fit needs one
			break
		}
		weights, independent := b.add(j)
		if !independent {
			pivot := b.drop(weights)
			isDropped[pivot] = true
			j = pivot // the columns after it are taken again
		}
	}
	return b
}

// add extends the basis by column j. If the earlier columns span it, add
// returns instead the weights that show this.
func (b *basis) add(j int) (weights []float64, independent bool) {
	weights = make([]float64, len(b.columns))
	weights[j] = 1
	v := slices.Clone(b.columns[j].values)
	b.orthogonalise(v, weights, numeric.Dot) // only a first guess at the weights
	// So small a correction passes on at most a quarter of the earlier vectors'
	// errors, over all columns together.
	small := 1 / (4 * math.Sqrt(float64(len(b.vectors)+1)))
	for range mostRefinements {
		b.combine(weights, v)
		if numeric.Norm(v) <= negligible*numeric.SumAbs(weights) {
			break
		}
		correction := b.orthogonalise(v, weights, numeric.PreciseDot)
		if correction <= small*numeric.Norm(v) {
			length := math.Sqrt(numeric.PreciseDot(v, v))
			b.vectors = append(b.vectors, numeric.Divide(v, length))
			b.weights = append(b.weights, numeric.Divide(weights, length))
			b.sources = append(b.sources, j)
			return nil, true
		}
	}
	return weights, false
}

// drop takes out one column of a dependence, with the vectors that rest on it,
// and returns that column.
//
// It need not be the newest. After two columns that differ in their last digits,
// a huge multiple of their difference cancels much of any third one. The third
// is then far from their span, and one of the two must go.
func (b *basis) drop(weights []float64) int {
	largest := 0.0
	for _, w := range weights[1:] {
		largest = max(largest, math.Abs(w))
	}
	pivot := len(weights) - 1
	for math.Abs(weights[pivot]) < leastPivot*largest {
		pivot--
	}
	b.dropped = append(b.dropped, dependence{pivot, weights})
	kept, _ := slices.BinarySearch(b.sources, pivot)
	b.vectors = b.vectors[:kept]
	b.weights = b.weights[:kept]
	b.sources = b.sources[:kept]
	return pivot
}

// orthogonalise removes from v its components along the basis, and keeps
// weights in step. It returns the norm of what it removed.
func (b *basis) orthogonalise(v, weights []float64, dot func(a, b []float64) float64) float64 {
	square := 0.0
	for i, q := range b.vectors {
		along := dot(q, v)
		if along == 0 { // as between dummies
			continue
		}
		numeric.AddScaled(v, -along, q)
		numeric.AddScaled(weights, -along, b.weights[i])
		square += along * along
	}
	return math.Sqrt(square)
}

// combine sets v = Σ weights[j]·columns[j].
func (b *basis) combine(weights, v []float64) {
	clear(b.sums)
	b.addCombination(weights, v)
}

// addCombination adds the weighted columns to b.sums, and rounds those into v.
func (b *basis) addCombination(weights, v []float64) {
	for j, w := range weights {
		if w == 0 {
			continue
		}
		for i, x := range b.columns[j].values {
			if x != 0 {
				b.sums[i].AddProduct(w, x)
			}
		}
		for i, x := range b.columns[j].low {
			b.sums[i].AddProduct(w, x)
		}
	}
	for i := range v {
		v[i] = b.sums[i].Value()
	}
}

// project returns the weights of the combination of columns that is nearest to
// a target, and an upper bound on the distance between the two. Where the
// columns span the target exactly, that is about the square of the rounding unit.
func (b *basis) project(target []float64) (weights []float64, distance float64) {
	weights = make([]float64, len(b.columns))
	v := slices.Clone(target)
	b.orthogonalise(v, weights, numeric.PreciseDot)
	before := numeric.Norm(target)
	// Where that cancelled, v is mostly rounding error, and is summed afresh.
	for pass := 0; pass < projectionPasses && numeric.Norm(v) < before/2; pass++ {
		clear(b.sums)
		for i, x := range target {
			b.sums[i].AddProduct(1, x)
		}
		b.addCombination(weights, v)
		before = numeric.Norm(v)
		b.orthogonalise(v, weights, numeric.PreciseDot)
	}
	// No combination is nearer than the nearest, so only the errors in v count.
	terms := numeric.Norm(target) + numeric.SumAbs(weights)
	distance = 1.001*numeric.Norm(v) + 3*b.slack()*before + b.sumError()*terms
	return numeric.Divide(weights, -1), distance
}

// removeDirection leaves a basis for the part of the span that is orthogonal to
// a unit vector in it. The vectors come out as if that one had been the first
// column, but for their signs, so the tree is alike wherever the design has it.
func (b *basis) removeDirection(unit []float64) {
	// Going backwards, vector `carried` is the direction's part in the vectors so far.
	carried, length := -1, 0.0
	for i, q := range slices.Backward(b.vectors) {
		along := numeric.PreciseDot(q, unit)
		if math.Abs(along) <= 4*numeric.Unit { // rounding, which must not turn the vectors
			continue
		}
		if carried < 0 {
			carried, length = i, along
			continue
		}
		whole := math.Hypot(length, along)
		rotate(q, b.vectors[carried], length/whole, along/whole)
		rotate(b.weights[i], b.weights[carried], length/whole, along/whole)
		length = whole
	}
	b.remove(carried)
	b.rotated = true
}

// remove takes out vector i.
func (b *basis) remove(i int) {
	b.vectors = slices.Delete(b.vectors, i, i+1)
	b.weights = slices.Delete(b.weights, i, i+1)
	b.sources = slices.Delete(b.sources, i, i+1)
}

// rotate sets x and y to cos·x − sin·y and sin·x + cos·y.
func rotate(x, y []float64, cos, sin float64) {
	for i := range x {
		x[i], y[i] = cos*x[i]-sin*y[i], sin*x[i]+cos*y[i]
	}
}

// slack bounds the distance of the vectors from an exact orthonormal basis of
// the span. After its combination is rounded, a vector passes through n
// subtractions that leave its length about the same.
func (b *basis) slack() float64 {
	n := float64(len(b.vectors) + 1) // the constant may have been among them
	slack := (8*n*math.Sqrt(n) + 16) * numeric.Unit
	for _, weights := range b.weights {
		slack += 2 * b.sumError() * numeric.SumAbs(weights)
	}
	if b.rotated {
		// The direction's coordinates are off by as much as the vectors are, and
		// n rotations round by no more than that either.
		slack *= 3
	}
	// A turn rounds two unit vectors thrice, and its cosine and sine are off by a few roundings too.
	return slack + 10*float64(b.turns)*numeric.Unit
}

// sumError bounds the error of a combination before its last rounding,
// relative to its terms.
func (b *basis) sumError() float64 {
	bound := 1.01 * float64(len(b.vectors)+3) * numeric.Unit
	if b.hasPowers {
		return 4*bound*bound + powerError // low parts double the number of terms
	}
	return bound * bound
}

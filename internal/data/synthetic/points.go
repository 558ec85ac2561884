package synthetic

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ccvmin/ccvmin/framework"
)

// A Field is random points in a unit cube, of which each side sees some.
// The responses are their images under an affine map.
type Field struct {
	// Points is the number on each side, and Width their coordinates: 1 for the pulses of a clock.
	Points, Width int
	// Unmatched is the share of each side's points that the other has lost at random.
	Unmatched float64
	// Offset is the share of each side's cube that lies outside the other's.
	Offset float64
	// Noise is the standard deviation of each coordinate's error, in edges of the cube.
	Noise float64
}

// Generate makes a problem that leaves the number of pairs open.
func (f Field) Generate(seed uint64) (framework.Problem, Truth) {
	const responseScale = 1000
	rng := rand.New(rand.NewPCG(seed, 1))
	draw := func(from float64) []float64 {
		point := make([]float64, f.Width)
		for k := range point {
			point[k] = rng.Float64()
		}
		point[0] += from
		return point
	}
	problem := framework.Problem{Intercept: true, Pairs: framework.AutoPairs}
	truth := Truth{NoiseSD: responseScale * f.Noise}
	linear := randomMap(f.Width, rng)
	for k := range f.Width {
		column := func(prefix string) framework.Column {
			return framework.Column{Name: fmt.Sprint(prefix, k+1), Values: make([]float64, f.Points)}
		}
		problem.Design, problem.Responses = append(problem.Design, column("x")), append(problem.Responses, column("y"))
		fit := framework.Fit{Response: problem.Responses[k].Name, Coefficients: linear.RawRowView(k)}
		floats.Scale(responseScale, fit.Coefficients)
		fit.Intercept = responseScale * rng.NormFloat64()
		truth.Fits = append(truth.Fits, fit)
	}
	truth.Assignment = rng.Perm(f.Points)
	for i, j := range truth.Assignment {
		point := draw(0)
		seen := point
		if lost := float64(i) < f.Unmatched*float64(f.Points); lost || point[0] < f.Offset {
			seen, truth.Assignment[i] = draw(f.Offset), framework.Unpaired
			if !lost { // it takes the place of one in the part that the design lacks
				seen[0] = 1 + point[0]
			}
		}
		for k, fit := range truth.Fits {
			problem.Design[k].Values[i] = point[k]
			image := fit.Intercept + floats.Dot(fit.Coefficients, seen)
			problem.Responses[k].Values[j] = image + truth.NoiseSD*rng.NormFloat64()
		}
	}
	return problem, truth
}

// randomMap turns or mirrors, stretches each axis by a factor from 2/3 to 3/2, and turns again.
func randomMap(width int, rng *rand.Rand) *mat.Dense {
	entries := make([]float64, width*width)
	for at := range entries {
		entries[at] = rng.NormFloat64()
	}
	var svd mat.SVD
	svd.Factorize(mat.NewDense(width, width, entries), mat.SVDThin)
	var left, right, product mat.Dense
	svd.UTo(&left)
	svd.VTo(&right)
	stretches := make([]float64, width)
	for k := range stretches {
		stretches[k] = math.Pow(1.5, 2*rng.Float64()-1)
	}
	product.Product(&left, mat.NewDiagDense(width, stretches), right.T())
	return &product
}

// Miss returns how far some fits put a problem's rows from their true places, in the root mean square of a response.
func (t Truth) Miss(problem framework.Problem, fits []framework.Fit) float64 {
	squares := 0.0
	for k, fit := range t.Fits {
		squares += math.Pow(floats.Distance(problem.Fitted(fit), problem.Fitted(fits[k]), 2), 2)
	}
	return math.Sqrt(squares / float64(problem.Rows()*len(fits)))
}

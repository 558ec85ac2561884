package sample

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/fit"
)

// A starter draws starts of two kinds. An exact fit to a few random pairs assumes
// nothing of the other rows. A point whose predictions have the responses' mean
// and covariance is right far more often, if most rows have a partner.
type starter struct {
	*contract.Instance
	// These are the instance's, and are filled in for the full shuffle too.
	pairs         int
	responseStart []int
	// ones is the unit point whose predictions are constant, or nil if there is none.
	ones []float64
	// shapes are of all responses, and of those that are left without the furthest.
	shapes []shape

	system, directions []float64
	rows, responses    []int
}

// A shape is the first two moments of some responses, scaled as for the coordinates of a point.
type shape struct {
	level []float64
	// factor is lower triangular, and times its transpose gives the covariance. The
	// predictions have only Rank directions, so all further ones share its last column.
	factor [][]float64
}

func newStarter(in *contract.Instance) *starter {
	s := &starter{
		Instance:      in,
		pairs:         in.Pairs,
		responseStart: in.ResponseStart,
		system:        make([]float64, in.Rank*(in.Rank+1)),
		directions:    make([]float64, in.Dim()),
	}
	if in.Pairs == 0 {
		s.pairs = in.Rows
		s.responseStart = in.BlockStart
	}
	ones := make([]float64, in.Rank)
	for u := range slices.Chunk(in.U, in.Rank) {
		floats.AddScaled(ones, 1/math.Sqrt(float64(in.Rows)), u)
	}
	const nearlyOne = 0.999
	if floats.Norm(ones, 2) > nearlyOne {
		s.ones = ones
	}
	byNorm := func(a, b []float64) int { return cmp.Compare(floats.Dot(a, a), floats.Dot(b, b)) }
	responses := slices.SortedStableFunc(slices.Chunk(in.Y, in.Responses), byNorm)
	s.shapes = []shape{s.shapeOf(responses), s.shapeOf(responses[:s.pairs])}
	return s
}

// shapeOf takes the factor from Gram–Schmidt on the columns of the responses.
func (s *starter) shapeOf(responses [][]float64) (result shape) {
	scale := math.Sqrt(float64(s.Rows) / float64(len(responses)))
	var basis [][]float64
	for k := range s.Responses {
		column := make([]float64, len(responses))
		for j, y := range responses {
			column[j] = scale * y[k]
		}
		mean := 0.0
		if s.ones != nil {
			mean = floats.Sum(column) / float64(len(column))
		}
		floats.AddConst(-mean, column)
		result.level = append(result.level, mean*math.Sqrt(float64(len(column))))
		result.factor = append(result.factor, orthonormalise(column, basis))
		if k < s.Rank {
			basis = append(basis, column)
		}
	}
	return result
}

// orthonormalise makes v orthogonal to a basis, and of length 1 or 0. It returns v's coordinates in the wider basis.
func orthonormalise(v []float64, basis [][]float64) (coordinates []float64) {
	const negligible = 1e-12
	for _, q := range basis {
		along := floats.Dot(q, v)
		floats.AddScaled(v, -along, q)
		coordinates = append(coordinates, along)
	}
	length := floats.Norm(v, 2)
	if length > negligible {
		floats.Scale(1/length, v)
	} else {
		clear(v)
	}
	return append(coordinates, length)
}

// appendStart appends a start. It tries a few times for one within the limits.
func (s *starter) appendStart(points []float64, rng *rand.Rand) []float64 {
	const mostTries = 16
	points = append(points, make([]float64, s.Dim())...)
	point := points[len(points)-s.Dim():]
	for range mostTries {
		if rng.IntN(2) == 0 || !s.fitPairs(point, rng) {
			s.matchShape(point, rng)
		}
		if s.Excess(point) <= 0 {
			break
		}
	}
	return points
}

// fitPairs fits as many random pairs as there are coordinates. It reports false if they determine no sensible point.
func (s *starter) fitPairs(point []float64, rng *rand.Rand) bool {
	const largestNorm = 1e5
	n := s.Rank
	s.rows, s.responses = s.rows[:0], s.responses[:0]
	for range n {
		row := rng.IntN(s.Rows)
		after, _ := slices.BinarySearch(s.BlockStart, row+1)
		first, end := s.responseStart[after-1], s.responseStart[after]
		response := first + rng.IntN(end-first)
		if slices.Contains(s.rows, row) || slices.Contains(s.responses, response) {
			return false
		}
		s.rows, s.responses = append(s.rows, row), append(s.responses, response)
	}
	for k := range s.Responses {
		for e, row := range s.rows {
			copy(s.system[e*(n+1):], s.U[row*n:][:n])
			s.system[e*(n+1)+n] = s.Y[s.responses[e]*s.Responses+k]
		}
		if !fit.Solve(s.system, point[k*n:][:n]) {
			return false
		}
	}
	return floats.Norm(point, 2) < largestNorm
}

// matchShape turns the predictions at random, and gives them about one of the shapes.
func (s *starter) matchShape(point []float64, rng *rand.Rand) {
	shape := s.shapes[rng.IntN(len(s.shapes))]
	// The paired rows are a sample of either side, so their moments differ by about this much.
	unpaired := 1 - float64(s.pairs)/float64(max(s.Rows, s.ResponseRows()))
	doubt := math.Sqrt(2 * unpaired / float64(s.pairs))
	var basis [][]float64
	if s.ones != nil {
		basis = append(basis, s.ones)
	}
	clear(point)
	for k, factors := range shape.factor {
		direction := s.directions[k*s.Rank:][:s.Rank]
		for j := range direction {
			direction[j] = rng.NormFloat64()
		}
		orthonormalise(direction, basis)
		if k < s.Rank {
			basis = append(basis, direction)
		}

		w := point[k*s.Rank:][:s.Rank]
		for l, factor := range factors {
			floats.AddScaled(w, factor*(1+doubt*rng.NormFloat64()), s.directions[l*s.Rank:][:s.Rank])
		}
		if s.ones != nil {
			floats.AddScaled(w, shape.level[k]+doubt*factors[len(factors)-1]*rng.NormFloat64(), s.ones)
		}
	}
}

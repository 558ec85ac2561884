package near

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A Cloud is points in coordinates that are uncorrelated, and have a variance of 1.
// Two clouds that an affine map relates differ only by a rotation or a reflection, so they have the same neighbours.
type Cloud struct {
	// Points has Width coordinates for each point: one for each direction in which the points vary.
	Points []float64
	Width  int
	// LogUnit is the logarithm of the volume that a unit cube of these coordinates had in the given ones.
	LogUnit float64
}

// Whiten takes finite points of so many coordinates, one after another.
// Those that lie far from all others do not count for the variance.
func Whiten(points []float64, width int) (c Cloud) {
	const leastShare = 1e-14 // of the largest variance
	if len(points) == 0 {
		return c
	}
	centred, ordinary := aboutMedian(points, width)
	if len(ordinary) < 2*width {
		return c
	}
	exponent := numeric.ScaleToUnit(ordinary)
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, mat.NewDense(len(ordinary)/width, width, ordinary), nil)
	var eigen mat.EigenSym
	if !eigen.Factorize(&covariance, true) {
		return c
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	variances := eigen.Values(nil) // which rise
	var axes [][]float64
	for k, variance := range variances {
		if variance > leastShare*variances[width-1] {
			deviation := math.Ldexp(math.Sqrt(variance), exponent)
			axes = append(axes, numeric.Divide(mat.Col(nil, k, &vectors), deviation))
			c.LogUnit += math.Log(deviation)
		}
	}
	c.Width = len(axes)
	for point := range slices.Chunk(centred, width) {
		for _, axis := range axes {
			const farthest = 1e100 // so that squares stay finite
			c.Points = append(c.Points, min(max(numeric.Dot(axis, point), -farthest), farthest))
		}
	}
	return c
}

// Len returns the number of points, or 0 if they do not vary.
func (c Cloud) Len() int { return len(c.Points) / max(c.Width, 1) }

// Point returns the coordinates of a point.
func (c Cloud) Point(i int) []float64 { return c.Points[i*c.Width:][:c.Width] }

// aboutMedian returns the points less each coordinate's median, and a copy of those that are not far from it.
func aboutMedian(points []float64, width int) (centred, ordinary []float64) {
	const timesMedian = 20
	median := func(values []float64) float64 { return slices.Max(numeric.Smallest(values, (len(values)+1)/2)) }
	centred = slices.Clone(points)
	for k := range width {
		level := median(numeric.Column(points, width, k))
		for at := k; at < len(centred); at += width {
			centred[at] -= level
		}
	}
	var distances []float64
	for point := range slices.Chunk(centred, width) {
		if distance := floats.Norm(point, 2); distance > 0 {
			distances = append(distances, distance)
		}
	}
	if len(distances) == 0 {
		return centred, nil
	}
	far := timesMedian * median(distances)
	for point := range slices.Chunk(centred, width) {
		if floats.Norm(point, 2) <= far {
			ordinary = append(ordinary, point...)
		}
	}
	return centred, ordinary
}

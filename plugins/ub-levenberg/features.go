package levenberg

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// features are combinations of waves: the cosine and sine of each harmonic.
// Under the standard normal they are uncorrelated, and so are their derivatives,
// as Hermite functions are. Each has variance 1, and no part along t², whose
// mean is the same all over the sphere.
type features struct {
	waves     int
	frequency float64     // of the first harmonic, per root mean square of the response
	weights   [][]float64 // by feature and wave
	degrees   []float64   // the mean square of each one's derivative
}

func (f *features) frequencyOf(wave int) float64 { return f.frequency * float64(wave/2+1) }

// waveAt returns a wave and its derivative.
func (f *features) waveAt(wave int, t float64) (value, slope float64) {
	w := f.frequencyOf(wave)
	sin, cos := math.Sincos(w * t)
	if wave%2 == 0 {
		return cos, -w * sin
	}
	return sin, w * cos
}

// newFeatures solves Cov(φ)·v = E[φ′φ′ᵀ]·v/degree, and keeps all but the two solutions of highest degree.
func newFeatures(waves int) *features {
	// More harmonics are best spent partly on a higher top frequency, and partly on a longer period.
	const frequencyOfOneBand = 1.58
	f := &features{waves: waves, frequency: frequencyOfOneBand / math.Sqrt(float64(waves/bandWaves))}
	values, slopes := f.tabulate()
	var roughness mat.SymDense
	roughness.SymOuterK(1, slopes)
	// The waves are nearly dependent, and this keeps the weights small enough for float32.
	const ridge = 1e-5
	for i := range waves {
		roughness.SetSym(i, i, roughness.At(i, i)+ridge)
	}
	var factor mat.Cholesky
	var lower, inverse mat.TriDense
	factor.Factorize(&roughness)
	factor.LTo(&lower)
	_ = inverse.InverseTri(&lower) // the ridge makes it regular

	var whitened, vectors, weights mat.Dense
	var covariance mat.SymDense
	var eigen mat.EigenSym
	whitened.Mul(&inverse, values)
	covariance.SymOuterK(1, &whitened)
	eigen.Factorize(&covariance, true)
	eigen.VectorsTo(&vectors)
	weights.Mul(vectors.T(), &inverse)

	for i, variance := range eigen.Values(nil)[2:] { // which rise
		weight := mat.Row(nil, i+2, &weights)
		for wave := range weight {
			weight[wave] /= math.Sqrt(variance)
		}
		f.weights = append(f.weights, weight)
		f.degrees = append(f.degrees, 1/variance)
	}
	return f
}

// tabulate returns the waves, less their parts along 1 and t², and their
// derivatives. They are on a grid, and scaled so that products are means under the normal.
func (f *features) tabulate() (values, slopes *mat.Dense) {
	const points, spacing = 161, 0.08
	values, slopes = mat.NewDense(f.waves, points, nil), mat.NewDense(f.waves, points, nil)
	for wave := range f.waves {
		var mean, alongSquare float64
		if wave%2 == 0 {
			w := f.frequencyOf(wave)
			mean = math.Exp(-w * w / 2)
			alongSquare = -w * w / 2 * mean
		}
		for i := range points {
			t := spacing * float64(i-points/2)
			root := math.Sqrt(spacing * math.Exp(-t*t/2) / math.Sqrt(2*math.Pi))
			value, slope := f.waveAt(wave, t)
			values.Set(wave, i, root*(value-mean-alongSquare*(t*t-1)))
			slopes.Set(wave, i, root*(slope-alongSquare*2*t))
		}
	}
	return values, slopes
}

// trust returns the weight of a feature's residual, at a distance from the
// solution. By then the feature has kept only the share q of its value there.
func trust(degree, distance float64) float64 {
	q := math.Exp(-degree * distance * distance / 2)
	return distance * math.Sqrt(q/(1-q*q))
}

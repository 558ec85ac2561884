package smooth

import (
	"math"

	"github.com/ccvmin/ccvmin/framework"
)

const (
	maxHarmonics = 4
	waveCount    = 2 * maxHarmonics // the cosine and sine of each harmonic
)

// features describes the functions φ that a test function g = α·φ is made of.
// Their derivatives are cos jωt and sin jωt for each harmonic j, then 1, then t.
// Rows are scaled so that V = √m·U and Y = √m·ȳ have mean squares of 1.
type features struct {
	rows, rank int
	harmonics  int
	omega      float64
	v          []float64 // V by rows
	meanV      []float64

	// Means over Y, by feature.
	mean  []float64 // of φ
	along []float64 // of φ′·Y
	// The forms that give, for α, the mean square of g′ less its part along Y,
	// and the rough size of the second-order term.
	slope, bend [][]float64
}

func (f *features) count() int { return 2*f.harmonics + 2 }

// frequency returns jω for one of the waves.
func (f *features) frequency(wave int) float64 { return f.omega * float64(wave/2+1) }

// at returns every feature at t, and its first two derivatives.
func (f *features) at(t float64) (d [3][waveCount + 2]float64) {
	for c := 0; c < 2*f.harmonics; c += 2 {
		w := f.frequency(c)
		sin, cos := math.Sincos(w * t)
		d[0][c], d[1][c], d[2][c] = sin/w, cos, -w*sin
		d[0][c+1], d[1][c+1], d[2][c+1] = -cos/w, sin, w*cos
	}
	linear := 2 * f.harmonics
	d[0][linear], d[1][linear] = t, 1
	d[0][linear+1], d[1][linear+1], d[2][linear+1] = t*t/2, t, 1
	return d
}

func newFeatures(in *framework.Instance, harmonics int, omega float64) *features {
	f := &features{rows: in.Rows, rank: in.Rank, harmonics: harmonics, omega: omega, meanV: make([]float64, in.Rank)}
	m, count := float64(in.Rows), f.count()
	f.v = each(len(in.U), func(i int) float64 { return in.U[i] * math.Sqrt(m) })
	for i, v := range f.v {
		f.meanV[i%f.rank] += v / m
	}
	vector := func(int) []float64 { return make([]float64, count) }
	f.mean, f.along, f.slope, f.bend = vector(0), vector(0), each(count, vector), each(count, vector)
	meanBend := vector(0)
	for _, y := range in.Y {
		y *= math.Sqrt(m)
		d := f.at(y)
		for i := range count {
			f.mean[i] += d[0][i] / m
			f.along[i] += d[1][i] * y / m
			meanBend[i] += d[2][i] / m
			for j := range i + 1 {
				f.slope[i][j] += d[1][i] * d[1][j] / m
				f.bend[i][j] += d[2][i] * d[2][j] / m
			}
		}
	}
	for i := range count {
		for j := range i + 1 {
			f.slope[i][j] -= f.along[i] * f.along[j]
			// The mean of g″ bends D evenly. Its spread averages out over the rows.
			even := meanBend[i] * meanBend[j]
			f.bend[i][j] = 4*float64(f.rank)/m*(f.bend[i][j]-even) + 0.3*even
		}
	}
	return f
}

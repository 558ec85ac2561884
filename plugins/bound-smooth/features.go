package smooth

import (
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
)

const (
	maxHarmonics = 4
	waveCount    = 2 * maxHarmonics // the cosine and sine of each harmonic
)

// features describes the functions φ that a test function g = α·φ is made of.
// Their derivatives are the waves, cos jωt and sin jωt for each harmonic j, then
// 1, then t. Rows are scaled so that V = √m·U and Y = √m·ȳ have mean squares of 1.
type features struct {
	rows, rank int
	harmonics  int
	omega      float64
	v          []float64 // V by rows
	meanV      []float64 // by column
	responses  []float64 // Y

	// Means over Y, by feature.
	mean  []float64 // of φ
	along []float64 // of φ′·Y
	// Quadratic forms in α, as lower triangles.
	spreadForm [][]float64 // the mean square of g′, less its part along Y
	bendForm   [][]float64 // the rough size of the second-order term, squared
	twistForm  [][]float64 // and of the remainder
}

// The features are numbered with the waves first.

func (f *features) waves() int  { return 2 * f.harmonics }
func (f *features) linear() int { return f.waves() }
func (f *features) square() int { return f.waves() + 1 }
func (f *features) count() int  { return f.waves() + 2 }

// frequency returns jω for one of the waves.
func (f *features) frequency(wave int) float64 { return f.omega * float64(wave/2+1) }

// partner returns the other wave of the same harmonic.
func partner(wave int) int { return wave ^ 1 }

// sign is 1 for an even number, and so for a cosine, and −1 for an odd one.
func sign(i int) float64 { return 1 - 2*float64(i%2) }

// derivatives holds every feature at one point, with its first two derivatives.
type derivatives struct{ value, first, second [waveCount + 2]float64 }

func (f *features) at(t float64) (d derivatives) {
	set := func(i int, value, first, second float64) {
		d.value[i] = value
		d.first[i] = first
		d.second[i] = second
	}
	for i := 0; i < f.waves(); i += 2 {
		w := f.frequency(i)
		sin, cos := math.Sincos(w * t)
		set(i, sin/w, cos, -w*sin)
		set(i+1, -cos/w, sin, w*cos)
	}
	set(f.linear(), t, 1, 0)
	set(f.square(), t*t/2, t, 1)
	return d
}

func newFeatures(in *contract.Instance, harmonics int, omega float64) *features {
	m := float64(in.Rows)
	f := &features{rows: in.Rows, rank: in.Rank, harmonics: harmonics, omega: omega}
	f.v = each(len(in.U), func(i int) float64 { return in.U[i] * math.Sqrt(m) })
	f.meanV = make([]float64, in.Rank)
	for i, v := range f.v {
		f.meanV[i%f.rank] += v / m
	}
	f.responses = each(in.Rows, func(j int) float64 { return in.Y[j] * math.Sqrt(m) })
	f.average()
	return f
}

// average sets the means and forms.
func (f *features) average() {
	// The mean of g″ bends D evenly, while its spread averages out over the rows.
	// These weights of the two were tuned.
	const evenWeight, unevenWeight = 0.3, 4
	// Most of the remainder goes with g‴ at the rows, and the last term with the amplitudes.
	const amplitudeWeight = 0.36

	m, count := float64(f.rows), f.count()
	row := func(i int) []float64 { return make([]float64, i+1) }
	f.mean = make([]float64, count)
	f.along = make([]float64, count)
	f.spreadForm = each(count, row)
	f.bendForm = each(count, row)
	f.twistForm = each(count, row)
	meanSecond := make([]float64, count)
	for _, y := range f.responses {
		d := f.at(y)
		for i := range count {
			f.mean[i] += d.value[i] / m
			f.along[i] += d.first[i] * y / m
			meanSecond[i] += d.second[i] / m
			for j := range i + 1 {
				f.spreadForm[i][j] += d.first[i] * d.first[j] / m
				f.bendForm[i][j] += d.second[i] * d.second[j] / m
			}
		}
	}
	for i := range f.waves() {
		for j := range i + 1 { // a wave's second derivative is −(jω)² times the wave
			f.twistForm[i][j] = math.Pow(f.frequency(i)*f.frequency(j), 2) * f.spreadForm[i][j]
		}
		f.twistForm[i][i] += amplitudeWeight * math.Pow(f.frequency(i), 4)
	}
	for i := range count {
		for j := range i + 1 {
			f.spreadForm[i][j] -= f.along[i] * f.along[j]
			even := meanSecond[i] * meanSecond[j]
			f.bendForm[i][j] = unevenWeight*float64(f.rank)/m*(f.bendForm[i][j]-even) + evenWeight*even
		}
	}
}

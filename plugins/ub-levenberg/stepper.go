package levenberg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// chunkRows is the number of rows whose waves stay in the first-level cache.
const chunkRows = 32

// A chunk holds some rows of U, laid out for the kernels.
type chunk struct {
	rows    int
	turns   []float32 // √m·U·ω/2π
	moments []float32 // Uᵀ, and then a row of 1/√m
}

func newChunk(in *contract.Instance, frequency float64, first, rows int) chunk {
	root := math.Sqrt(float64(in.Rows))
	u := func(i, k int) float64 {
		if k == in.Rank {
			return 1 / root
		}
		return in.U[(first+i)*in.Rank+k]
	}
	turnsPerUnit := root * frequency / (2 * math.Pi)
	return chunk{
		rows:    rows,
		turns:   kernel.Panels(panelRows, rows, in.Rank, func(i, k int) float64 { return u(i, k) * turnsPerUnit }),
		moments: kernel.Panels(2, in.Rank+1, rows, func(k, i int) float64 { return u(i, k) }),
	}
}

// A stepper takes a group of points through the stages, one in each lane.
//
// Two more residuals follow the features'. One is of the means themselves, and so
// linear. The other is always zero, and its derivative keeps a step along the sphere.
type stepper struct {
	*algebra
	rank, bands, features int
	chunks                []chunk
	stages                []stage
	sums                  []row // of each column of U, and then of Y

	turns, waves []row
	moments      []row // by band, by column of a chunk's moments, and by wave
	// lines has the residuals' derivatives along each coordinate, and then the residuals.
	lines []row
	// normal is the lower triangle of their products, stored in full.
	normal           []row
	column, scaled   []row
	pivots, velocity []row
}

func newStepper(in *contract.Instance, a *algebra, bands, steps int) *stepper {
	f, n := newFeatures(bands*bandWaves), in.Rank
	s := &stepper{
		algebra: a, rank: n, bands: bands, features: len(f.degrees),
		stages:   newStages(in, f, steps),
		turns:    make([]row, chunkRows),
		waves:    make([]row, f.waves*chunkRows),
		moments:  make([]row, f.waves*kernel.RoundUp(n+1, 2)),
		normal:   make([]row, (n+1)*(n+1)),
		column:   make([]row, n+1),
		scaled:   make([]row, n+1),
		pivots:   make([]row, n),
		velocity: make([]row, n),
	}
	// The features and the two further residuals are as many as the waves.
	s.lines = make([]row, (n+1)*f.waves)
	for first := 0; first < in.Rows; first += chunkRows {
		s.chunks = append(s.chunks, newChunk(in, f.frequency, first, min(chunkRows, in.Rows-first)))
	}
	sums := make([]float64, n)
	for u := range slices.Chunk(in.U, n) {
		floats.Add(sums, u)
	}
	for _, sum := range append(sums, floats.Sum(in.Y)) {
		s.sums = append(s.sums, kernel.EveryLane(sum))
	}
	return s
}

// descend moves points on the sphere. It returns each one's squared residual before its last step.
func (s *stepper) descend(z []row) (misfit row) {
	clear(s.velocity)
	for i := range s.stages {
		stage := &s.stages[i]
		s.measure(z)
		s.linearise(z, stage)
		s.formNormal(&stage.damping)
		misfit = s.normal[len(s.normal)-1]
		s.factor()
		s.scale(s.velocity, stage.momentum)
		s.addScaled(s.velocity, s.backSubstitute(), &stage.length)
		s.addScaled(z, s.velocity, &one)
		s.normalise(z)
	}
	return misfit
}

// measure sets the moments.
func (s *stepper) measure(z []row) {
	clear(s.moments)
	perBand := len(s.moments) / s.bands
	for _, c := range s.chunks {
		s.multiply(s.turns[:kernel.RoundUp(c.rows, panelRows)], c.turns, z)
		s.routines.waves(s.waves, s.turns[:c.rows], s.bands)
		for band := range s.bands {
			waves := s.waves[band*c.rows*bandWaves:][:c.rows*bandWaves]
			s.routines.moments(s.moments[band*perBand:][:perBand], c.moments, waves)
		}
	}
}

func (s *stepper) line(k int) []row { return s.lines[k*s.bands*bandWaves:][:s.bands*bandWaves] }

var radialWeight = kernel.EveryLane(10)

// linearise sets the lines.
func (s *stepper) linearise(z []row, stage *stage) {
	ofMeans, radial := s.features, s.features+1
	perBand := len(s.moments) / s.bands
	for k := range s.rank + 1 {
		line := s.line(k)
		moments := s.waves[:len(line)] // as a buffer
		for band := range s.bands {
			copy(moments[band*bandWaves:], s.moments[band*perBand+k*bandWaves:][:bandWaves])
		}
		if k < s.rank {
			s.multiply(line, stage.derivatives, moments)
			line[ofMeans] = s.sums[k]
			s.addScaled(line[radial:], z[k:], &radialWeight)
			continue
		}
		s.multiply(line, stage.means, moments)
		s.addScaled(line[:s.features], stage.observed, &minusOne)
		line[ofMeans] = s.dot(z, s.sums[:s.rank])
		addMultiple(&line[ofMeans], &s.sums[s.rank], -1)
	}
}

func (s *stepper) formNormal(damping *row) {
	size := s.rank + 1
	clear(s.normal)
	for k := range size {
		if k < s.rank {
			s.normal[k*size+k] = *damping
		}
		s.combine(s.normal[k*size:][:k+1], s.lines, s.line(k), len(s.line(k)))
	}
}

// factor turns normal into its Cholesky factor L, column by column. Its last
// line, the gradient, becomes L⁻¹ times that. The pivots are −1 over L's diagonal.
func (s *stepper) factor() {
	size := s.rank + 1
	for j := range s.rank {
		negated, scaled := s.column[j:], s.scaled[j:]
		clear(negated)
		s.scratch[0] = minusOne
		s.combine(negated, s.normal[j*size+j:], s.scratch[:], size)
		s.combine(negated, s.normal[j*size:], s.normal[j*size:][:j], size)
		for lane, square := range &negated[0] {
			s.pivots[j][lane] = -1 / float32(math.Sqrt(float64(-square)))
		}
		clear(scaled)
		s.addScaled(scaled, negated, &s.pivots[j])
		for i := range scaled {
			s.normal[(j+i)*size+j] = scaled[i]
		}
	}
}

// backSubstitute returns the damped step.
func (s *stepper) backSubstitute() []row {
	size := s.rank + 1
	rest, step := s.normal[s.rank*size:][:s.rank], s.column[:s.rank]
	clear(step)
	for j := s.rank - 1; j >= 0; j-- {
		s.addScaled(step[j:j+1], rest[j:], &s.pivots[j])
		s.addScaled(rest[:j], s.normal[j*size:], &step[j])
	}
	return step
}

package smooth

import (
	"math"

	"github.com/ccvmin/ccvmin/framework/kernel"
)

//go:generate go run -C ../../tools ./asmgen smooth ../plugins/bound-smooth

type row = kernel.Row

// routines are the assembly kernels of one instruction set; tools/asmgen
// describes each. They do not check lengths.
type routines struct {
	multiply, multiplyAdd func(dst []row, panels []float32, x []row)
	waves                 func(sums, waves, fundamentals, turns []row)
	moments               func(dst []row, pairs []float32, waves []row)
	curvature             func(reach, fundamentals, weights []row)
	gains                 func(sum *row, slopes, curves, weights []row)
	run                   func(slots []row, code []int32, steps, groups int)
}

// panelRows is the number of rows that multiply works on at once.
const panelRows = 8

// chunkRows returns how many rows a pass takes at a time: few enough for the
// cache, and about √m, which keeps the rounding of a long sum least.
func chunkRows(rows int) int {
	const least = 4 * panelRows
	return kernel.RoundUp(max(least, int(math.Sqrt(float64(rows)))), panelRows)
}

// A chunk holds some rows of V, laid out for each kernel.
type chunk struct {
	first, rows    int
	turns          []float32 // V·ω/2π
	reach          []float32 // |V|·ω
	moments        []float32 // Vᵀ/m
	products       []float32 // V_ik·V_il/2m, transposed
	slopes, curves []float32 // the responseTerms of as many responses
}

// vector is the engine that works in float32 lanes.
type vector struct {
	*boxTest
	*routines
	code         [2][]int32 // the two halves of the program
	chunks       []chunk
	fundamentals [groups][]row // each row's cosine and sine, from pass to pass
	column, wave []row         // buffers for a chunk: a number for each row, and each row's waves
}

func newVector(t *boxTest, r *routines) *vector {
	size := chunkRows(t.rows)
	e := &vector{boxTest: t, routines: r, column: make([]row, size), wave: make([]row, size*waveCount)}
	for half, steps := range t.halves() {
		e.code[half] = encode(steps)
	}
	for first := 0; first < t.rows; first += size {
		e.chunks = append(e.chunks, newChunk(t, first, min(size, t.rows-first)))
	}
	return e
}

func newChunk(f *boxTest, first, rows int) chunk {
	n, m := f.rank, float64(f.rows)
	v := func(i, k int) float64 { return f.v[(first+i)*n+k] }
	var pairs [][2]int // of the hessian's entries
	for k := range n {
		pairs = append(pairs, each(k+1, func(l int) [2]int { return [2]int{k, l} })...)
	}
	product := func(p, i int) float64 { return v(i, pairs[p][0]) * v(i, pairs[p][1]) / (2 * m) }
	slopes, curves := make([][gapWeight]float64, rows), make([][gapWeight]float64, rows)
	for j := range rows {
		slopes[j], curves[j] = f.responseTerms(first + j)
	}
	turn := func(i, k int) float64 { return v(i, k) * f.omega / (2 * math.Pi) }
	reach := func(i, k int) float64 { return math.Abs(v(i, k)) * f.reachScale() }
	return chunk{
		first:    first,
		rows:     rows,
		turns:    kernel.Panels(panelRows, rows, n, turn),
		reach:    kernel.Panels(panelRows, rows, n, reach),
		moments:  kernel.Panels(2, n, rows, func(k, i int) float64 { return v(i, k) / m }),
		products: kernel.Panels(panelRows, len(pairs), rows, product),
		slopes:   kernel.Panels(panelRows, rows, gapWeight, func(j, i int) float64 { return slopes[j][i] }),
		curves:   kernel.Panels(panelRows, rows, waveCount, func(j, i int) float64 { return curves[j][i] }),
	}
}

func (e *vector) firstPass(slots []row, group, _ int) {
	if e.fundamentals[group] == nil {
		e.fundamentals[group] = make([]row, 2*e.rows)
	}
	sums, moments := span(slots, e.waveSums), span(slots, e.boxTest.moments)
	clear(sums)
	clear(moments)
	for i := range e.chunks {
		c := &e.chunks[i]
		e.multiply(e.column[:kernel.RoundUp(c.rows, panelRows)], c.turns, span(slots, e.centre))
		e.waves(sums, e.wave, e.fundamentals[group][2*c.first:], e.column[:c.rows])
		e.routines.moments(moments, c.moments, e.wave[:c.rows*waveCount])
	}
}

func (e *vector) secondPass(slots []row, group, _ int) {
	hessian := span(slots, e.hessian)
	clear(hessian)
	for i := range e.chunks {
		c := &e.chunks[i]
		e.multiply(e.column[:kernel.RoundUp(c.rows, panelRows)], c.reach, span(slots, e.radius))
		e.curvature(e.column[:c.rows], e.fundamentals[group][2*c.first:], span(slots, e.weights))
		e.multiplyAdd(hessian, c.products, e.column[:c.rows])
	}
}

func (e *vector) sumGains(slots []row, _ int) {
	weights := span(slots, e.gainWeights)
	slots[e.boxTest.gains] = row{}
	for i := range e.chunks {
		c := &e.chunks[i]
		e.multiply(e.column[:kernel.RoundUp(c.rows, panelRows)], c.slopes, weights[:gapWeight])
		e.multiply(e.wave[:kernel.RoundUp(c.rows, panelRows)], c.curves, weights[:waveCount])
		e.routines.gains(&slots[e.boxTest.gains], e.column[:c.rows], e.wave, weights[gapWeight:])
	}
}

func (e *vector) run(slots []row, half, boxes int) {
	e.routines.run(slots, e.code[half], len(e.halves()[half]), kernel.RoundUp(boxes, kernel.Lanes)/kernel.Lanes)
}

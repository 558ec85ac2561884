package smooth

import (
	"math"

	"github.com/ccvmin/ccvmin/framework/kernel"
)

type plainRow = [kernel.Lanes]float64

// plain is the float64 twin of the vector engine.
type plain struct{ *boxTest }

// A rowVisitor is given a row of V, the waves at its prediction, and its reach:
// how far the first harmonic turns within the box.
type rowVisitor func(v []float64, waves *[waveCount]float64, reach float64)

// eachRow visits every row for the box in one lane.
func (e plain) eachRow(slots []plainRow, lane int, visit rowVisitor) {
	var waves [waveCount]float64
	for i := range e.rows {
		v := e.v[i*e.rank:][:e.rank]
		var t, reach float64
		for k, x := range v {
			t += x * slots[e.centre[k]][lane]
			reach += math.Abs(x) * slots[e.radius[k]][lane]
		}
		sin, cos := math.Sincos(e.omega * t)
		waves[0], waves[1] = cos, sin
		for f := 2; f < waveCount; f += 2 {
			waves[f] = waves[f-2]*cos - waves[f-1]*sin
			waves[f+1] = waves[f-1]*cos + waves[f-2]*sin
		}
		visit(v, &waves, reach*e.reachScale())
	}
}

func (e plain) firstPass(slots []plainRow, _, boxes int) {
	for lane := range boxes {
		var sums [waveCount]float64
		var moments [maxRank][waveCount]float64
		e.eachRow(slots, lane, func(v []float64, waves *[waveCount]float64, _ float64) {
			for f, wave := range waves {
				sums[f] += wave
				for k, x := range v {
					moments[k][f] += x * wave
				}
			}
		})
		for f, sum := range sums {
			slots[e.waveSums[f]][lane] = sum
			for k := range e.rank {
				slots[e.moments[k*waveCount+f]][lane] = moments[k][f] / float64(e.rows)
			}
		}
	}
}

func (e plain) secondPass(slots []plainRow, _, boxes int) {
	for lane := range boxes {
		var weights [weightCount]float64
		for i, slot := range e.weights {
			weights[i] = slots[slot][lane]
		}
		var hessian [maxRank * (maxRank + 1) / 2]float64
		e.eachRow(slots, lane, func(v []float64, waves *[waveCount]float64, reach float64) {
			q := leastCurvature(&weights, waves, reach)
			for k, x := range v {
				row := hessian[triangle(k):]
				for l, y := range v[:k+1] {
					row[l] += q * x * y
				}
			}
		})
		for i := range triangle(e.rank) {
			slots[e.hessian[i]][lane] = hessian[i] / float64(2*e.rows)
		}
	}
}

func (e plain) sumGains(slots []plainRow, boxes int) {
	weights, sums := span(slots, e.gainWeights), &slots[e.gains]
	clear(sums[:])
	for j := range e.rows {
		slope, curve := e.responseTerms(j)
		for lane := range boxes {
			var a, second float64
			for i := range slope {
				a += weights[i][lane] * slope[i]
				second += weights[i][lane] * curve[i]
			}
			gap, ceiling, twist := weights[gapWeight][lane], weights[ceilingWeight][lane], weights[twistWeight][lane]
			sums[lane] += gain(a, second, gap, ceiling, twist)
		}
	}
}

func (e plain) run(slots []plainRow, half, boxes int) {
	for g := 0; g*kernel.Lanes < boxes; g++ {
		for _, s := range e.halves()[half] {
			s.run(slots[g*groupRows:])
		}
	}
}

func (s *step) run(slots []plainRow) {
	result, b := slots[s.a], &slots[s.b]
	for _, t := range s.terms {
		x, y := &slots[t.x], &slots[t.y]
		switch s.operation {
		case addScaled:
			for lane := range result {
				result[lane] += x[lane] * t.constant
			}
		case addProducts:
			for lane := range result {
				result[lane] += x[lane] * y[lane]
			}
		default:
			for lane := range result {
				result[lane] -= x[lane] * y[lane]
			}
		}
	}
	for lane := 0; lane < len(result) && s.operation > addScaled; lane++ {
		switch a := &result[lane]; s.operation {
		case subtractAndScale:
			*a *= b[lane]
		case divide:
			*a /= b[lane]
		case squareRoot:
			*a = math.Sqrt(*a)
		case maximum:
			*a = max(*a, b[lane])
		case absolute:
			*a = math.Abs(*a)
		default:
		}
	}
	slots[s.result] = result
}

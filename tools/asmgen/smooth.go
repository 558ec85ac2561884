package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// features is the number of waves: the cosine and sine of four harmonics.
const features = 8

func smoothKernels() {
	kernel("multiply", multiplySignature, func(l lanes) { multiply(l, l.store) })
	kernel("multiplyAdd", multiplySignature, func(l lanes) { multiply(l, l.accumulate) })
	kernel("waves", "func(sums, waves, fundamentals, turns [][16]float32)", waves)
	kernel("moments", "func(dst [][16]float32, pairs []float32, waves [][16]float32)", moments)
	kernel("curvature", "func(reach, fundamentals, weights [][16]float32)", curvature)
	interpreter()
}

// evenFit returns the coefficients, in x², of the polynomial that matches an
// even function at Chebyshev points of [−½, ½].
func evenFit(f func(float64) float64, terms int) []float32 {
	nodes, c := make([]float64, terms), make([]float64, terms)
	for i := range nodes {
		x := math.Cos(math.Pi*(float64(i)+0.5)/float64(2*terms)) / 2
		nodes[i], c[i] = x*x, f(x)
	}
	for k := 1; k < terms; k++ { // Newton's divided differences
		for i := terms - 1; i >= k; i-- {
			c[i] = (c[i] - c[i-1]) / (nodes[i] - nodes[i-k])
		}
	}
	for k := terms - 2; k >= 0; k-- { // multiplied out
		for i := k; i < terms-1; i++ {
			c[i] -= nodes[k] * c[i+1]
		}
	}
	rounded := make([]float32, terms)
	for i, x := range c {
		rounded[i] = float32(x)
	}
	return rounded
}

func (l lanes) polynomial(x vector, coefficients []float32) vector {
	last := len(coefficients) - 1
	sum := l.load(constant(coefficients[last]))
	for i := last - 1; i >= 0; i-- {
		build.VFMADD213PS(constant(coefficients[i]), x, sum)
	}
	return sum
}

// harmonics visits the waves in order, by the recurrence w[j+1] = 2·cos·w[j] − w[j−1].
// The cosines come first, to spare registers.
func (l lanes) harmonics(cos, sin vector, visit func(feature int, wave vector)) {
	twice := l.add(cos, cos)
	for parity, wave := range []vector{cos, sin} {
		before := l.zero()
		if parity == 0 {
			before = l.load(constant(1))
		}
		for f := parity; f < features; f += 2 {
			if visit(f, wave); f+2 < features {
				build.VFMSUB231PS(twice, wave, before)
				wave, before = before, wave
			}
		}
	}
}

// waves takes angles in turns. For each it stores the eight waves, and the
// first two again in fundamentals. It adds each wave's total to sums.
func waves(l lanes) {
	out, kept, turns := base("waves"), base("fundamentals"), base("turns")
	var sums [features]vector
	for f := range sums {
		sums[f] = l.zero()
	}
	countDown(length("turns"), 1, func() {
		// Adding and removing 1.5·2²³ rounds to a whole number, so x is exact.
		angle := l.load(l.row(turns, 0))
		x := l.sub(angle, l.sub(l.add(angle, constant(3<<22)), constant(3<<22)))
		square := l.mul(x, x)
		cos := l.polynomial(square, evenFit(func(x float64) float64 { return math.Cos(2 * math.Pi * x) }, 6))
		sin := l.mul(x, l.polynomial(square, evenFit(func(x float64) float64 { return math.Sin(2*math.Pi*x) / x }, 6)))
		l.store(l.row(kept, 0), cos)
		l.store(l.row(kept, 1), sin)
		l.harmonics(cos, sin, func(f int, wave vector) {
			l.store(l.row(out, f), wave)
			build.VADDPS(wave, sums[f], sums[f])
		})
		advance(turns, rowBytes)
		advance(kept, 2*rowBytes)
		advance(out, features*rowBytes)
	})
	totals := base("sums")
	for f, sum := range sums {
		l.accumulate(l.row(totals, f), sum)
	}
}

// moments adds Σ_i v[i][k]·waves[i][f] to dst[k][f]. The matrix v comes in
// pairs of columns, each stored row by row.
func moments(l lanes) {
	dst, pair := base("dst"), base("pairs")
	countDown(length("dst"), 2*features, func() {
		var v integer
		for first := 0; first < features; first += 4 {
			var sums [2][4]vector
			for i := range 8 {
				sums[i/4][i%4] = l.zero()
			}
			v = clone(pair)
			in := base("waves")
			countDown(length("waves"), features, func() {
				left, right := l.broadcast(scalar(v, 0)), l.broadcast(scalar(v, 1))
				for f := range 4 {
					wave := l.load(l.row(in, first+f))
					l.addProduct(sums[0][f], wave, left)
					l.addProduct(sums[1][f], wave, right)
				}
				advance(v, 8)
				advance(in, features*rowBytes)
			})
			for i := range 8 {
				l.accumulate(l.row(dst, i/4*features+first+i%4), sums[i/4][i%4])
			}
		}
		build.MOVQ(v, pair)
		advance(dst, 2*features*rowBytes)
	})
}

// curvature replaces each p in reach by
// max(floor, g₂ − p·(|g₃| + p·(p·top − min(g₄, 0)))). The weights are those of
// the waves in g₂, g₃ and g₄, then top and floor.
func curvature(l lanes) {
	reach, kept, weights := base("reach"), base("fundamentals"), base("weights")
	countDown(length("reach"), 1, func() {
		var g [3]vector
		l.harmonics(l.load(l.row(kept, 0)), l.load(l.row(kept, 1)), func(f int, wave vector) {
			for d := range g {
				if weight := l.row(weights, d*features+f); f == 0 {
					g[d] = l.mul(wave, weight)
				} else {
					l.addProduct(g[d], wave, weight)
				}
			}
		})
		p, inner, middle := l.load(l.row(reach, 0)), l.min(g[2], bits(0)), l.abs(g[1])
		build.VFMSUB231PS(l.row(weights, 3*features), p, inner)
		l.addProduct(middle, p, inner)
		build.VFNMADD231PS(middle, p, g[0])
		l.store(l.row(reach, 0), l.max(g[0], l.row(weights, 3*features+1)))
		advance(reach, rowBytes)
		advance(kept, 2*rowBytes)
	})
}

// The interpreter serves four groups of lanes at once, which hides the latency
// of its sums. These match plugins/bound-smooth.
const (
	groups    = 4
	groupRows = 1040
)

// interpreter runs a straight-line program, which plugins/bound-smooth's
// program.go encodes: for each step an operation, the byte offsets of its
// result and two operands, a count, and that many pairs of further operands.
func interpreter() {
	for name, parts := range [][]lanes{{{}, {offset: rowBytes / 2}}, {{wide: true}}} {
		begin("run"+[]string{"AVX2", "AVX512"}[name], "func(slots [][16]float32, code []int32)")
		var all []lanes
		for group := range groups {
			for _, l := range parts {
				all = append(all, lanes{l.wide, l.offset + group*groupRows*rowBytes})
			}
		}
		slots, code, end := base("slots"), base("code"), length("code")
		build.LEAQ(operand.Mem{Base: code, Index: end, Scale: 4}, end)
		top := label()
		build.Label(top)
		interpretStep(all, slots, code)
		build.CMPQ(code, end)
		build.JCS(operand.LabelRef(top))
		build.VZEROUPPER()
		build.RET()
	}
}

func interpretStep(all []lanes, slots, code integer) {
	at := func(l lanes, slot integer) operand.Mem {
		return operand.Mem{Base: slots, Index: slot, Scale: 1, Disp: l.offset}
	}
	kind, result, a, b, count := word(code, 0), word(code, 1), word(code, 2), word(code, 3), word(code, 4)
	advance(code, 20)
	values := make([]vector, len(all))
	for i, l := range all {
		values[i] = l.load(at(l, a))
	}
	terms := func(instruction func(...op), scaled bool) func() {
		return func() {
			countDown(count, 1, func() {
				x := word(code, 0)
				if scaled {
					factor := all[0].broadcast(scalar(code, 1))
					for i, l := range all {
						instruction(at(l, x), factor, values[i])
					}
				} else {
					y := word(code, 1)
					for i, l := range all {
						instruction(at(l, x), l.load(at(l, y)), values[i])
					}
				}
				advance(code, 8)
			})
		}
	}
	binary := func(instruction func(...op)) func() {
		return func() {
			for i, l := range all {
				instruction(at(l, b), values[i], values[i])
			}
		}
	}
	subtract := terms(build.VFNMADD231PS, false)
	choose(kind,
		terms(build.VFMADD231PS, false),
		terms(build.VFMADD231PS, true),
		func() { subtract(); binary(build.VMULPS)() },
		subtract,
		binary(build.VDIVPS),
		func() {
			for _, v := range values {
				build.VSQRTPS(v, v)
			}
		},
		binary(build.VMAXPS),
		func() {
			for _, v := range values {
				build.VANDPS(bits(1<<31-1), v, v)
			}
		})
	for i, l := range all {
		l.store(at(l, result), values[i])
	}
}

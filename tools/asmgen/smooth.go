package main

import "math"

// The waves are the cosine and sine of each harmonic.
const (
	harmonics = 4
	waveCount = 2 * harmonics
)

var momentsKernel = kernel{"moments", "dst []row, pairs []float32, waves []row", byParts(moments)}

var smoothKernels = []kernel{
	multiplyKernel,
	multiplyAddKernel,
	{"waves", "sums []row, waves []row, fundamentals []row, turns []row", byParts(waves)},
	momentsKernel,
	{"curvature", "reach []row, fundamentals []row, weights []row", byParts(curvature)},
	{"gains", "sum *row, slopes []row, curves []row, weights []row", byParts(gains)},
	{"run", "slots []row, code []int32, steps int, groups int", interpret},
}

// eachHarmonic visits the harmonics in order, from 0.
func (l lanes) eachHarmonic(cos, sin vector, visit func(j int, wave [2]vector)) {
	r := l.firstHarmonic(cos, sin)
	for j := range harmonics {
		if j > 0 {
			l.nextHarmonic(&r)
		}
		visit(j, r.wave)
	}
}

// waves takes angles in turns. For each it stores the eight waves, and the
// first two again in fundamentals. It adds each wave's total to sums.
func waves(l lanes) {
	out, kept, turns := l.base("waves"), l.base("fundamentals"), l.base("turns")
	sums := l.zeros(waveCount)
	l.countDown(l.length("turns"), 1, func() {
		cos, sin := l.cosineAndSine(l.load(l.row(turns, 0)))
		l.store(l.row(kept, 0), cos)
		l.store(l.row(kept, 1), sin)
		l.eachHarmonic(cos, sin, func(j int, pair [2]vector) {
			for i, wave := range pair {
				l.store(l.row(out, 2*j+i), wave)
				l.binary(add, sums[2*j+i], sums[2*j+i], wave)
			}
		})
		l.advance(turns, rowBytes)
		l.advance(kept, 2*rowBytes)
		l.advance(out, waveCount*rowBytes)
	})
	totals := l.base("sums")
	for f, sum := range sums {
		l.accumulate(l.row(totals, f), sum)
	}
}

// moments adds Σ_i v[i][k]·waves[i][f] to dst[k][f]. The matrix v comes in
// pairs of columns, each stored row by row.
func moments(l lanes) {
	atOnce := waveCount
	if l.registers() < 2*waveCount+3 {
		atOnce /= 2
	}
	for first := 0; first < waveCount; first += atOnce {
		dst, v := l.base("dst"), l.base("pairs")
		l.countDown(l.length("dst"), 2*waveCount, func() {
			leftSums, rightSums := l.zeros(atOnce), l.zeros(atOnce)
			in := l.base("waves")
			l.countDown(l.length("waves"), waveCount, func() {
				left, right := l.broadcast(scalar(v, 0)), l.broadcast(scalar(v, 1))
				for f := range atOnce {
					wave := l.load(l.row(in, first+f))
					l.addProduct(leftSums[f], wave, left)
					l.addProduct(rightSums[f], wave, right)
				}
				l.advance(v, 8)
				l.advance(in, waveCount*rowBytes)
			})
			for f := range atOnce {
				l.accumulate(l.row(dst, first+f), leftSums[f])
				l.accumulate(l.row(dst, waveCount+first+f), rightSums[f])
			}
			l.advance(dst, 2*waveCount*rowBytes)
		})
	}
}

// taylorFactors are those of plugins/bound-smooth's curvature.go.
var taylorFactors = [5]float64{1, 1.0 / 3, -1.0 / 12, -1.0 / 60, 1.0 / 360}

// curvature replaces each reach by the row's least curvature. Its twin, and its
// weights, are in plugins/bound-smooth's curvature.go.
func curvature(l lanes) {
	const remainder, floor = waveCount, waveCount + 1
	reach, kept, weights := l.base("reach"), l.base("fundamentals"), l.base("weights")
	l.countDown(l.length("reach"), 1, func() {
		var c [len(taylorFactors)]vector
		l.eachHarmonic(l.load(l.row(kept, 0)), l.load(l.row(kept, 1)), func(j int, wave [2]vector) {
			a, b := l.row(weights, 2*j), l.row(weights, 2*j+1)
			even, odd := l.mul(wave[0], b), l.mul(wave[0], a)
			l.fuse(minusProduct, even, wave[1], a)
			l.addProduct(odd, wave[1], b)
			for order, factor := range taylorFactors {
				part, scale := [2]vector{even, odd}[order%2], float(factor*math.Pow(float64(j+1), float64(order)))
				if j == 0 {
					c[order] = l.mul(part, scale)
				} else {
					l.addProduct(c[order], part, scale)
				}
			}
		})
		x := l.load(l.row(reach, 0))
		square := l.mul(x, x)
		l.fuse(minusProduct, c[4], x, l.row(weights, remainder))
		c[1] = l.mul(c[1], x)
		c[2] = l.mul(c[2], square)
		c[3] = l.mul(c[3], l.mul(square, x))
		c[4] = l.mul(c[4], l.mul(square, square))
		l.store(l.row(reach, 0), l.max(l.add(c[0], l.leastChange(c)), l.row(weights, floor)))
		l.advance(reach, rowBytes)
		l.advance(kept, 2*rowBytes)
	})
}

// leastChange returns the least Bernstein coefficient of ±c₁τ + c₂τ² ± c₃τ³ + c₄τ⁴.
func (l lanes) leastChange(c [5]vector) vector {
	first := l.mul(l.abs(c[1]), float(-1.0/4))
	second := l.add(first, first)
	l.addProduct(second, c[2], float(1.0/6))
	last := l.sub(l.add(c[2], c[4]), l.abs(l.add(c[1], c[3])))
	l.addProduct(c[3], c[1], float(3))
	third := l.mul(c[2], float(1.0/2))
	l.addProduct(third, l.abs(c[3]), float(-1.0/4))
	return l.min(l.min(first, second), l.min(third, last))
}

// gains adds up each row's gain. Its twin, and its weights, are in plugins/bound-smooth's allowance.go.
func gains(l lanes) {
	slopes, curves, weights := l.base("slopes"), l.base("curves"), l.base("weights")
	gap, ceiling, twist := l.load(l.row(weights, 0)), l.load(l.row(weights, 1)), l.load(l.row(weights, 2))
	sum := l.zero()
	l.countDown(l.length("slopes"), 1, func() {
		a, relief := l.load(l.row(slopes, 0)), l.sub(ceiling, l.row(curves, 0))
		l.fuse(minusProduct, relief, twist, l.abs(a))
		l.addProduct(sum, a, l.apply(divide, a, l.add(gap, l.max(relief, float(0)))))
		l.advance(slopes, rowBytes)
		l.advance(curves, rowBytes)
	})
	l.accumulate(l.row(l.number("sum"), 0), sum)
}

package main

import "math/bits"

var levenbergKernels = []kernel{
	multiplyKernel,
	{"waves", "waves []row, turns []row, bands int", byParts(bandsOfWaves)},
	momentsKernel,
	{"combine", "dst []row, matrix []row, x []row, stride int", byParts(combine)},
}

// bandsOfWaves takes angles in turns. For each band of four harmonics in turn, it stores each angle's eight waves.
func bandsOfWaves(l lanes) {
	first, turns, bandBytes := l.base("waves"), l.base("turns"), l.length("turns")
	l.shiftLeft(bandBytes, rowShift+bits.TrailingZeros(waveCount))
	l.countDown(l.length("turns"), 1, func() {
		r := l.firstHarmonic(l.cosineAndSine(l.load(l.row(turns, 0))))
		out := l.clone(first)
		// After an even number of harmonics the recurrence is back in the same registers.
		l.countDown(l.number("bands"), 1, func() {
			for j := range harmonics {
				l.store(l.row(out, 2*j), r.wave[0])
				l.store(l.row(out, 2*j+1), r.wave[1])
				l.nextHarmonic(&r)
			}
			l.addInteger(out, bandBytes)
		})
		l.advance(turns, rowBytes)
		l.advance(first, waveCount*rowBytes)
	})
}

// combine adds Σ_k matrix[i·stride + k]·x[k] to dst[i].
func combine(l lanes) {
	dst, line, lineBytes := l.base("dst"), l.base("matrix"), l.number("stride")
	l.shiftLeft(lineBytes, rowShift)
	l.countDown(l.length("dst"), 1, func() {
		sum, entry, x := l.load(l.row(dst, 0)), l.clone(line), l.base("x")
		l.countDown(l.length("x"), 1, func() {
			l.addProduct(sum, l.load(l.row(entry, 0)), l.row(x, 0))
			l.advance(entry, rowBytes)
			l.advance(x, rowBytes)
		})
		l.store(l.row(dst, 0), sum)
		l.addInteger(line, lineBytes)
		l.advance(dst, rowBytes)
	})
}

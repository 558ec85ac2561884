package average

import "math"

// A bell is the Gaussian factor of a pair. Far out it falls only as a power of the
// distance. So it never underflows, and a row that fits nothing stays where it is
// unless another response is much nearer.
type bell struct {
	variance float64
	edge     float64 // the squared distance at which the power takes over
	atEdge   float64
	level    float64 // the exponent at distance 0, which keeps the factor within float64 for many responses
}

func newBell(variance float64, responses int) bell {
	const sigmas = 5
	typical := math.Sqrt(float64(responses))
	b := bell{variance: variance, edge: (typical + sigmas) * (typical + sigmas) * variance}
	b.level = float64(responses-1) / 2
	b.atEdge = math.Exp(b.level - b.edge/(2*variance))
	return b
}

func (b bell) at(square float64) float64 {
	const highest = 100
	if square <= b.edge {
		return math.Exp(min(b.level-square/(2*b.variance), highest))
	}
	ratio := b.edge / square
	return b.atEdge * ratio * ratio * ratio * ratio
}

package extremes

import "math"

// These are the largest relative errors of one rounding.
const unit32, unit64 = 0x1p-24, 0x1p-53

// margins make a filter's float32 arithmetic a proof.
//
// What a filter closes, it closes by multipliers μ on at most K terms: the picks, the rows that
// were held, and a last row or coordinate that is tested. Any μ proves a cost of 2μᵀ(y − mean) − μᵀCμ. The
// computed cost is the exact one for a C and a y that are slightly off, as in any Cholesky solve.
// A term's variance is raised to make up for both. That extra belongs to the term and not to its row, so
// it holds also where a row is in two terms. Below, u is float32's unit, and σ² a row's first variance.
type margins struct{ picks, steps int }

func (m margins) terms() float64 { return float64(m.picks + m.steps + 1) }

// forMeans returns the variance for the errors in a row's mean, as room explains. The most room
// is that of any list before its costs, and the row's responses and limits are at most largest in size.
func (m margins) forMeans(variance, mean, largest, mostRoom float64) float64 {
	// The picks and the holds together move a mean by at most σ·√(room·(steps + 1)).
	size := math.Abs(mean) + largest + math.Sqrt(variance*mostRoom*float64(m.steps+1))
	return 2 * unit32 * size * size
}

// forCovariances returns the factor on σ² for the errors in C.
//
// The covariance of terms a and b is off by (min(a, b) + 3)·u·σσ. By Gershgorin's theorem it
// is enough to add the sum of that over b, which is below K(K + 5)/2. The rest is for second-order errors.
func (m margins) forCovariances() float64 {
	k := m.terms()
	return 1 + k*(k+7)/2*unit32
}

// room returns the share by which the room, which is at least 1 before any cost, must grow.
//
// A term's y − mean is off by at most (K + 6)·u·size. That is noise for which its variance has
// 2u·size², so it costs at most (K + 6)²·u/2. Each cost is also rounded a few times, relative to twice the room.
func (m margins) room() float64 {
	k := m.terms()
	return (k*(k+6)*(k+6)/2 + 32) * unit32
}

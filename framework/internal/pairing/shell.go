package pairing

import (
	"math"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// shellThickness bounds 1 − ‖z‖² for the pairings below the cutoff. That is
// their residual, unless the design misses the constant, which Slack allows for.
func shellThickness(cutoff, slack float64) float64 {
	root := math.Sqrt(max(cutoff, 0)) + slack
	return root * root * (1 + 8*numeric.Unit)
}

// shrinkToShell shrinks a box to the part that can meet the shell
// 1 − thickness ≤ ‖z‖² ≤ 1. It returns false if the box misses the shell.
func shrinkToShell(lo, hi []float64, thickness float64) bool {
	hi = hi[:len(lo)]
	var nearest, farthest, widest float64 // of ‖z‖², and of any one z_k²
	for k, l := range lo {
		near, far := squareRange(l, hi[k])
		nearest += near
		farthest += far
		if far-near > widest {
			widest = far - near
		}
	}
	// The margin covers the sums and, below, a subtraction and a square root.
	margin := float64(len(lo)+8) * numeric.Unit * (1 + farthest)
	room := 1 - nearest + margin                  // before ‖z‖² passes the outer sphere
	excess := farthest - (1 - thickness) + margin // above the inner sphere
	if room < 0 || excess < 0 {
		return false
	}
	if room >= widest && excess >= widest {
		return true
	}
	// With the other coordinates at their extremes, far − excess ≤ z_k² ≤ near + room.
	for k, l := range lo {
		h := hi[k]
		near, far := squareRange(l, h)
		if far-near > room {
			outer := math.Sqrt(near + room)
			l, h = max(l, -outer), min(h, outer)
		}
		if far-near > excess {
			inner := math.Sqrt(far - excess)
			if l > -inner {
				l = max(l, inner)
			} else if h < inner {
				h = min(h, -inner)
			}
		}
		if l > h {
			return false
		}
		lo[k], hi[k] = l, h
	}
	return true
}

// squareRange returns the least and greatest square in an interval.
func squareRange(lo, hi float64) (near, far float64) {
	near, far = lo*lo, hi*hi
	if near > far {
		near, far = far, near
	}
	if lo < 0 && hi > 0 {
		near = 0
	}
	return near, far
}

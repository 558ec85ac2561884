package shuffle

import (
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A Shell is the points with inner ≤ ‖z‖² ≤ outer.
type Shell struct{ inner, outer float64 }

// FreeShell holds the points of a full shuffle's pairings below the cutoff. Their
// residual is 1 − ‖z‖² or more, unless the design misses the constant, which Slack allows for.
func FreeShell(cutoff, slack float64) Shell {
	root := math.Sqrt(max(cutoff, 0)) + slack
	return Shell{inner: 1 - root*root*(1+8*numeric.Unit), outer: 1}
}

// HeldShell holds them also if limits hold them back, as the predictions are still near the responses.
func HeldShell(in *contract.Instance, cutoff float64) Shell {
	norm := numeric.Norm(in.Y)
	reach := math.Sqrt(max(cutoff, 0)) + 2*in.Slack + float64(len(in.Y)+16)*numeric.Unit
	near, far := max(0, norm-reach), norm+reach
	return Shell{inner: near * near, outer: far * far}
}

// Shrink shrinks a box to the part that can meet the shell. It returns false if the box misses it.
func (s Shell) Shrink(lo, hi []float64) bool {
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
	margin := float64(len(lo)+8) * numeric.Unit * (s.outer + farthest)
	room := s.outer - nearest + margin    // before ‖z‖² passes the outer sphere
	excess := farthest - s.inner + margin // above the inner sphere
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

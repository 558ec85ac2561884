package shuffle

import (
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// Means confines the first coordinate of each response, where every row has a partner.
//
// No pairing changes a response's mean, and a good fit must nearly have it too.
// Let a be the constant of norm 1, and μ = Uᵀa. The residual r = ΠY − Uz is
// orthogonal to U, so a·Y − μ·z = (a − Uμ)·r, which is at most √(1 − ‖μ‖²)·‖r‖.
// That is a thin slab, and presolve turns the first axis along μ.
type Means struct {
	first, rest float64   // μ's first entry, and the norm of the others
	middles     []float64 // a·Y/first, by response
}

// NewMeans returns the zero value, which confines nothing, if the slab is far from crossing the first axis.
func NewMeans(in *contract.Instance) Means {
	if in.Rank == 0 {
		return Means{}
	}
	mu := numeric.ConstantParts(in.U, in.Rank)
	m := Means{first: mu[0], rest: numeric.Norm(mu[1:])}
	if !(math.Abs(m.first) > max(m.rest, in.Slack)) {
		return Means{}
	}
	for _, part := range numeric.ConstantParts(in.Y, in.Responses) {
		m.middles = append(m.middles, part/m.first)
	}
	return m
}

// A MeanSlab is where a pairing below a cutoff has those coordinates: within reach of each middle.
type MeanSlab struct {
	middles []float64
	reach   float64
	rank    int
}

func (m Means) Slab(in *contract.Instance, cutoff float64) MeanSlab {
	// This bounds the errors of μ and of a·Y, and the few roundings here and in Confine.
	off := in.Slack + float64(in.Rank+8)*numeric.Unit
	outside := math.Sqrt(max(0, 1-m.first*m.first-m.rest*m.rest) + 4*off)
	halfWidth := outside*(math.Sqrt(max(cutoff, 0))+in.Slack) + m.rest + 4*off
	return MeanSlab{m.middles, halfWidth / math.Abs(m.first), in.Rank}
}

// Confine shrinks a box to the slab. It returns false if the box misses it.
func (s *MeanSlab) Confine(lo, hi []float64) bool {
	for response, middle := range s.middles {
		k := response * s.rank
		if lo[k] < middle-s.reach {
			lo[k] = middle - s.reach
		}
		if hi[k] > middle+s.reach {
			hi[k] = middle + s.reach
		}
		if lo[k] > hi[k] {
			return false
		}
	}
	return true
}

// holds reports whether all boxes are within the slab already, as they are until the cutoff falls.
func (s *MeanSlab) holds(boxes *contract.Boxes) bool {
	for response, middle := range s.middles {
		for at := response * s.rank; at < len(boxes.Ends); at += 2 * boxes.Dim {
			if boxes.Ends[at] < middle-s.reach || boxes.Ends[at+boxes.Dim] > middle+s.reach {
				return false
			}
		}
	}
	return true
}

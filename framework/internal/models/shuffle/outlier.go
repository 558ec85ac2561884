package shuffle

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

const (
	// A residual is far beyond the others if it is this many times the next.
	farBeyond = 4
	// A fit bends towards an outlier, and spreads it over other rows. So a residual
	// with this share of the RSS is put to the test of a fit with one pair fewer.
	suspectShare = 1.0 / 4
	// That fit must leave at most this share of the RSS, and less than chance would with this probability.
	mostLeft, byChance = 1.0 / 10, 1e-3
)

// outlierHint warns if one pair spoils a fit of the full shuffle.
func (s facet) outlierHint(best *pairing.Candidate) []model.Warning {
	row, largest, next := worstPair(s.Instance, best)
	standsOut := largest > farBeyond*farBeyond*next
	if !standsOut && !(largest > suspectShare*best.Residual && s.fitsFarBetterWithout(row, best)) {
		return nil
	}
	response := s.ResponseIndex[best.Pairing[row]]
	return []model.Warning{{Code: model.WarnOutlier, Message: fmt.Sprintf(
		"the response in row %d fits far worse than the others, and leaves %.0f%% of the RSS. "+
			"If some rows have no partner, --pairs %d leaves one out on each side, and --pairs auto chooses how many",
		response+1, 100*largest/best.Residual, s.Rows-1)}}
}

// worstPair returns the design row with the largest squared residual, that square, and the next largest.
func worstPair(in *contract.Instance, fit *pairing.Candidate) (row int, largest, next float64) {
	for i, j := range fit.Pairing {
		square := 0.0
		for k := range in.Responses {
			d := numeric.Dot(in.U[i*in.Rank:][:in.Rank], fit.Point[k*in.Rank:]) - in.Y[int(j)*in.Responses+k]
			square += d * d
		}
		if square > largest {
			row, largest, next = i, square, largest
		} else {
			next = max(next, square)
		}
	}
	return row, largest, next
}

// fitsFarBetterWithout refits without a row's pair and, with one response, descends from there.
func (s facet) fitsFarBetterWithout(row int, best *pairing.Candidate) bool {
	const mostSteps = 10
	in := s.Loosened().Instance
	in.Pairs = s.Rows - 1
	rows := slices.Clone(best.Pairing)
	rows[row] = contract.Unpaired
	point := make([]float64, in.Dim())
	in.Point(rows, point)
	residual := in.Cost(point, rows)
	if in.Responses == 1 {
		matcher := (&contract.Setup{Instance: in, Kernel: kernel.Go}).NewMatcher()
		residual, _, _ = matcher.Descend(context.Background(), point, mostSteps) // a sort cannot fail
	}
	// Each of the Rows² ways to leave a pair out leaves less than a share x with probability about x^(freedom/2).
	left := residual / best.Residual
	freedom := float64((s.Freedom() - 1) * in.Responses)
	return left < mostLeft && float64(in.Rows)*float64(in.Rows)*math.Pow(left, freedom/2) < byChance
}

package pairs

import (
	"errors"
	"fmt"
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/display"
)

// Report lists the rows that have no partner, and explains a region.
func (f *facet) Report(_ *pairing.Candidate, result *model.Result) {
	y := f.Problem.Responses[0].Values
	left := &model.LeftOut{Rows: []int{}, Responses: []int{}}
	taken := make([]bool, len(y))
	for i, j := range result.Assignment {
		if j == contract.Unpaired {
			left.Rows = append(left.Rows, i)
		} else {
			taken[j] = true
		}
	}
	_, dropped := presolve.DroppedRows(f.Problem)
	for j, value := range y {
		if !taken[j] && !math.IsNaN(value) && !dropped[int32(j)] {
			left.Responses = append(left.Responses, j)
		}
	}
	result.LeftOut = left
	if len(result.Region) > 0 {
		result.Warnings = append(result.Warnings, model.Warning{Code: model.WarnRegion, Message: fmt.Sprintf(
			"%s, so only a region was searched. If the fit is known to lie there, "+
				"%s makes the result a proof; more pairs may do so too", f.whyRegion(), f.regionFlags())})
	}
}

func (f *facet) AllowsRanges(maxRSS float64) error {
	switch floor := f.selection.floor; {
	case len(f.Region) > 0:
		return fmt.Errorf("%s, so no ranges can be proven. Give limits such as %s", f.whyRegion(), f.regionFlags())
	case f.Incomplete:
		return errors.New("some design rows lie so far from the others that no ranges can be proven: " +
			"if their values are codes or mistakes, remove those rows")
	case len(f.selection.withoutResponses) == 0 || maxRSS < floor:
		return nil
	case floor == 0:
		return errors.New("a dummy can fit a response that lies far from all others, so its range has no end: " +
			"limit it with --within, or leave that response empty")
	default:
		return fmt.Errorf("an RSS of %g would let in responses that lie far from all others: give less than %.3g",
			maxRSS, floor)
	}
}

// whyRegion says why there is a Region.
func (f *facet) whyRegion() string {
	why := fmt.Sprintf("some %d design rows may leave the coefficients undetermined, "+
		"by being dependent or by lacking an extreme row", f.PairsMade())
	if far := f.setAside(); len(far) > 0 {
		why += fmt.Sprintf(", or may let a huge coefficient fit a far response (%s)", listRows(far))
	}
	return why
}

// regionFlags spells the Region for the command line.
func (f *facet) regionFlags() string {
	var words []string
	for _, limit := range f.Region {
		if f.Responses == 1 {
			limit.Response = ""
		}
		words = append(words, "--within", limit.String())
	}
	return display.CommandWords(words...)
}

package limits

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
)

// An Interval is all the limits on one coefficient of one response. The
// intercept is the coefficient after the last column's.
type Interval struct {
	Response, Coefficient int
	Lower, Upper          float64
}

// Closed reports whether it has two ends.
func (i Interval) Closed() bool { return numeric.Finite(i.Lower, i.Upper) }

// findIntervals looks up the names in limits, and joins those on the same coefficient.
func (f *Facet) findIntervals(limits []model.Limit) (intervals []Interval, err error) {
	responses := f.ResponseNames()
	for _, limit := range limits {
		coefficient, err := f.findCoefficient(limit.Column)
		if err != nil {
			return nil, fmt.Errorf("the limit %s: %w", limit, err)
		}
		if limit.Response != "" && !slices.Contains(responses, limit.Response) {
			return nil, fmt.Errorf("the limit %s: there is no response %q%s",
				limit, limit.Response, suggest.Hint(limit.Response, responses))
		}
		for k, response := range responses {
			if limit.Response != "" && limit.Response != response {
				continue
			}
			var joined Interval
			intervals, joined = narrow(intervals, Interval{k, coefficient, limit.Lower, limit.Upper})
			if !(joined.Lower <= joined.Upper) || math.IsInf(joined.Lower, 1) || math.IsInf(joined.Upper, -1) {
				return nil, fmt.Errorf("the limits on %q allow no value: they run from %v to %v",
					limit.Column, joined.Lower, joined.Upper)
			}
		}
	}
	isOpen := func(i Interval) bool { return math.IsInf(i.Lower, -1) && math.IsInf(i.Upper, 1) }
	return slices.DeleteFunc(intervals, isOpen), nil
}

func (f *Facet) findCoefficient(name string) (int, error) {
	p := f.Problem
	if p.Intercept && (name == model.InterceptName || name == "("+model.InterceptName+")") {
		return len(p.Design), nil
	}
	columns := f.ColumnNames()
	j := slices.Index(columns, name)
	switch {
	case j >= 0 && slices.Contains(columns[j+1:], name):
		return 0, fmt.Errorf("two design columns are called %q", name)
	case j >= 0:
		return j, nil
	case name == model.InterceptName:
		return 0, errors.New("the fit has no intercept")
	case p.Intercept:
		columns = append(columns, model.InterceptName)
	}
	return 0, fmt.Errorf("there is no design column %q%s", name, suggest.Hint(name, columns))
}

// narrow adds an interval to a list, or intersects it with the one on the same coefficient.
func narrow(list []Interval, added Interval) (_ []Interval, joined Interval) {
	for at, old := range list {
		if old.Response == added.Response && old.Coefficient == added.Coefficient {
			list[at].Lower = max(old.Lower, added.Lower)
			list[at].Upper = min(old.Upper, added.Upper)
			return list, list[at]
		}
	}
	return append(list, added), added
}

// checkDetermined refuses a limit on a coefficient that other columns can stand in for.
func (f *Facet) checkDetermined() error {
	for _, i := range f.Intervals {
		if f.isUndetermined(i) {
			return fmt.Errorf("%q cannot be limited, as it is linearly dependent on other columns: "+
				"leave one of them out, or hold it at 0", f.coefficientNames()[i.Coefficient])
		}
	}
	return nil
}

// isUndetermined reports whether other columns can stand in for that of an interval.
func (f *Facet) isUndetermined(i Interval) bool {
	return slices.ContainsFunc(f.Slides, func(d presolve.Slide) bool { return d.Moves(i.Coefficient) && !d.IsAlone() })
}

func (f *Facet) coefficientNames() []string { return append(f.ColumnNames(), model.InterceptName) }

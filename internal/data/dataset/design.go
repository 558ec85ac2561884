package dataset

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/data/table"
)

// buildDesign expands the chosen columns into the problem's.
func (d *Dataset) buildDesign() (err error) {
	// The first factor of a model without an intercept keeps all its levels.
	hasConstant := d.Problem.Intercept
	for _, c := range d.x {
		if slices.Contains(d.factors, c) {
			err = d.addFactor(c, hasConstant)
			hasConstant = true
		} else {
			err = d.addPolynomial(c, max(1, d.degrees[c]))
		}
		if err != nil {
			return err
		}
	}
	return d.checkDesignWidth(len(d.Problem.Design))
}

func (d *Dataset) addFactor(c *table.Column, dropFirst bool) error {
	advice := "fill it in, if need be with a word such as \"none\", which then gets a dummy of its own; " +
		"or give --drop-missing"
	if slices.Contains(d.designKeys, c) {
		advice = d.blankKeyAdvice()
	}
	labels, err := d.design.Labels(c, advice)
	if err != nil {
		return err
	}
	noteSimilarLabels(d.design, c, labels)
	levels := slices.Compact(slices.Sorted(slices.Values(d.withoutDropped(labels))))
	if !d.hasRoomFor(len(levels)) {
		return fmt.Errorf("%s: column %q has %s different values, too many for dummy columns",
			d.design.File, c.Name, display.Count(float64(len(levels))))
	}
	// Without declared levels, the order stays that of the alphabet.
	place := func(level string) int { return slices.Index(c.Levels, level) }
	slices.SortStableFunc(levels, func(a, b string) int { return place(a) - place(b) })
	if dropFirst {
		levels = levels[1:]
	}
	for _, level := range levels {
		values := make([]float64, len(labels))
		for i, label := range labels {
			if label == level {
				values[i] = 1
			}
		}
		d.Problem.Design = append(d.Problem.Design, framework.Column{Name: c.Name + "=" + level, Values: values})
	}
	return nil
}

func (d *Dataset) hasRoomFor(columns int) bool {
	columns += len(d.Problem.Design)
	return columns <= maxDesignColumns && columns*d.design.Rows <= table.MaxCells
}

func (d *Dataset) addPolynomial(c *table.Column, degree int) error {
	values := d.values[c]
	if degree > 1 {
		if !d.hasRoomFor(degree) {
			return fmt.Errorf("%s: the powers of %q take the design past %d columns or %d cells",
				d.design.File, c.Name, maxDesignColumns, table.MaxCells)
		}
		const mostDigits = 250 // leaves room in a float64 for the coefficients
		largest := floats.Norm(numeric.WithoutNaN(values), math.Inf(1))
		if largest > 0 && math.Abs(float64(degree)*math.Log10(largest)) > mostDigits {
			return fmt.Errorf("%s: column %q reaches %g, whose power %d is beyond 1e±%d: rescale it",
				d.design.File, c.Name, largest, degree, mostDigits)
		}
	}
	d.Problem.AddPolynomial(framework.Column{Name: c.Name, Values: values}, degree)
	return nil
}

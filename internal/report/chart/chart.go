// Package chart draws the figures of reports, as SVG and PDF.
package chart

import (
	"slices"

	"gonum.org/v1/plot/plotter"
)

// A Style says how a figure's series are drawn.
type Style int

// The styles. With Categories, Dots and Bars run along the x axis, a row for each.
const (
	Lines Style = iota
	Steps
	Dots
	Bars    // stacked
	Columns // stacked, at the whole numbers from 0
)

// A Figure is one plot with its caption.
type Figure struct {
	Name           string // of its files
	Title, Caption string
	Style          Style
	X, Y           Axis
	// Categories label the rows. A series' Y values then index them.
	Categories []string
	Series     []Series
}

// An Axis is a label and a scale.
type Axis struct {
	Label string
	Log   bool
	// Zero makes a linear axis include zero.
	Zero bool
	// Whole keeps its ticks to whole numbers.
	Whole bool
}

// A Series is a named set of points. Those that its axes cannot show are left out.
type Series struct {
	Name string
	// Colour keeps a series' look the same from figure to figure.
	Colour int
	X, Y   []float64
}

// Add appends a point.
func (s *Series) Add(x, y float64) {
	s.X = append(s.X, x)
	s.Y = append(s.Y, y)
}

func (a Axis) shows(v float64) bool { return v-v == 0 && (!a.Log || v > 0) }

func (f Figure) points(s Series) (points plotter.XYs) {
	for i, x := range s.X {
		y := s.Y[i]
		if f.Categories != nil {
			y = float64(len(f.Categories)-1) - y // the first at the top
		}
		if f.X.shows(x) && f.Y.shows(y) {
			points = append(points, plotter.XY{X: x, Y: y})
		}
	}
	return points
}

// Empty reports whether there is nothing to draw.
func (f Figure) Empty() bool {
	return !slices.ContainsFunc(f.Series, func(s Series) bool { return len(f.points(s)) > 0 })
}

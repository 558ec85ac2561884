// Package chart draws the figures of reports, as SVG and PDF.
package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/ccvmin/ccvmin/internal/base/display"
)

// A Style says how a figure's series are drawn.
type Style int

// The styles. With Categories, Dots and Bars run along the x axis, a row for each.
const (
	Lines Style = iota
	Steps
	Dots
	Bars // stacked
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

// Okabe and Ito's colours, which colour-blind readers can tell apart.
var palette = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {40, 40, 40, 255},
}

var shapes = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{},
	draw.PlusGlyph{}, draw.RingGlyph{}}

// The size suits one column of a paper, and a phone.
const (
	width      = vg.Length(340)
	plotHeight = vg.Length(220)
	lineHeight = vg.Length(13)
)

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

// shorten keeps both ends of a long name, where names tend to differ.
func shorten(name string, most int) string {
	if r := []rune(display.Plain(name)); len(r) > most {
		return string(r[:most/3]) + "…" + string(r[len(r)-(most-most/3-1):])
	}
	return display.Plain(name)
}

var sans = font.From(font.Font{Typeface: "Liberation", Variant: "Sans"}, 10.5)

func (f Figure) plot() (*plot.Plot, *plot.Legend, error) {
	p, legend := plot.New(), plot.NewLegend()
	legend.Left = true
	legend.Top = true
	legend.TextStyle.Font = sans
	legend.XOffs = 10
	legend.Padding = 3
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 228}, color.Gray{Y: 228}
	p.Add(grid)
	var below *plotter.BarChart
	for _, s := range f.Series {
		points, colour := f.points(s), palette[s.Colour%len(palette)]
		if len(points) == 0 {
			continue
		}
		line, dots, err := plotter.NewLinePoints(points)
		if err != nil {
			return nil, nil, err
		}
		line.Color = colour
		line.Width = 1.5
		dots.Color = colour
		dots.Radius = 3
		dots.Shape = shapes[s.Colour%len(shapes)]
		line.Dashes = [][]vg.Length{nil, {6, 2}, {2, 2}}[s.Colour%3]
		var drawn []plot.Thumbnailer
		switch f.Style {
		case Lines:
			drawn = append(drawn, line, dots)
		case Steps:
			line.StepStyle, drawn = plotter.PostStep, append(drawn, line)
		case Dots:
			dots.Radius = vg.Length(max(1, min(3, 25/math.Sqrt(float64(len(points))))))
			drawn = append(drawn, dots)
		case Bars:
			values := make(plotter.Values, len(f.Categories))
			for _, point := range points {
				values[int(point.Y)] = point.X
			}
			bars, err := plotter.NewBarChart(values, 12)
			if err != nil {
				return nil, nil, err
			}
			if bars.Horizontal, bars.Color, bars.LineStyle.Width = true, colour, 0; below != nil {
				bars.StackOn(below)
			}
			below, drawn = bars, append(drawn, bars)
		}
		for _, d := range drawn {
			p.Add(d.(plot.Plotter))
		}
		if s.Name != "" {
			legend.Add(shorten(s.Name, 56), drawn...)
		}
	}
	f.X.apply(&p.X)
	f.Y.apply(&p.Y)
	if f.Categories != nil {
		var labels []string
		for _, name := range slices.Backward(f.Categories) {
			labels = append(labels, shorten(name, 28))
		}
		p.NominalY(labels...)
		p.Y.Min, p.Y.Max = -0.5, float64(len(labels))-0.5
	}
	return p, &legend, nil
}

func (a Axis) apply(axis *plot.Axis) {
	axis.Label.Text = shorten(a.Label, 50)
	axis.Label.TextStyle.Font = sans
	axis.Tick.Label.Font = sans
	if a.Log {
		axis.Min, axis.Max = axis.Min/1.1, axis.Max*1.1
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
		return
	}
	if a.Zero {
		axis.Min, axis.Max = min(axis.Min, 0), max(axis.Max, 0)
	}
	margin := 0.02 * (axis.Max - axis.Min)
	if margin <= 1e-9*math.Abs(axis.Max) {
		margin = max(0.1*math.Abs(axis.Max), 1e-9)
	}
	axis.Min -= margin
	axis.Max += margin
	fractional := func(t plot.Tick) bool { return math.Abs(t.Value-math.Round(t.Value)) > 1e-9 }
	axis.Tick.Marker = plot.TickerFunc(func(low, high float64) []plot.Tick {
		return slices.DeleteFunc(linearTicks(low, high), func(t plot.Tick) bool { return a.Whole && fractional(t) })
	})
}

func tickLabel(value float64) string {
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(fmt.Sprintf("%.6g", value))
}

func linearTicks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/3)))
	for _, factor := range []float64{2, 2.5} {
		if (high-low)/step > 7 {
			step *= factor
		}
	}
	for i := math.Ceil(low / step); i*step <= high; i++ {
		ticks = append(ticks, plot.Tick{Value: i * step, Label: tickLabel(i*step + 0)})
	}
	return ticks
}

func logTicks(low, high float64) (ticks []plot.Tick) {
	decades := math.Log10(high / low)
	if decades < 0.7 {
		return linearTicks(low, high)
	}
	for e := math.Floor(math.Log10(low)); e <= math.Log10(high); e++ {
		for _, digit := range []float64{1, 2, 5} {
			value := digit * math.Pow(10, e)
			if value >= low && value <= high &&
				(decades < 2.2 || digit == 1 && math.Mod(e, math.Ceil(decades/6)) == 0) {
				ticks = append(ticks, plot.Tick{Value: value, Label: tickLabel(value)})
			}
		}
	}
	return ticks
}

type canvas interface {
	vg.CanvasSizer
	io.WriterTo
}

func (f Figure) render(newCanvas func(width, height vg.Length) canvas) ([]byte, error) {
	p, legend, err := f.plot()
	if err != nil {
		return nil, err
	}
	height, legendHeight := plotHeight, vg.Length(0)
	if f.Categories != nil {
		height = 50 + 20*vg.Length(len(f.Categories))
	}
	for _, s := range f.Series {
		if s.Name != "" && len(f.points(s)) > 0 {
			legendHeight += lineHeight
		}
	}
	c := newCanvas(width, height+legendHeight+10)
	p.Draw(draw.Crop(draw.New(c), 2, -10, legendHeight+10, -6))
	legend.Draw(draw.Crop(draw.New(c), 0, 0, 0, -height-4))
	var out bytes.Buffer
	_, err = c.WriteTo(&out)
	return out.Bytes(), err
}

// SVG draws the figure.
func (f Figure) SVG() ([]byte, error) {
	data, err := f.render(func(w, h vg.Length) canvas { return vgsvg.New(w, h) })
	// Arial and Helvetica have the same metrics, and more readers have them.
	return bytes.ReplaceAll(data, []byte("font-family:Liberation Sans;"),
		[]byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif;")), err
}

// PDF draws the figure.
func (f Figure) PDF() ([]byte, error) {
	return f.render(func(w, h vg.Length) canvas { return vgpdf.New(w, h) })
}

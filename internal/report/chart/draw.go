package chart

import (
	"bytes"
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
	"gonum.org/v1/plot/vg/vgsvg"
)

// The size suits one column of a paper, and a phone.
const (
	width      = vg.Length(340)
	plotHeight = vg.Length(220)
	lineHeight = vg.Length(13)

	// The characters in a line of the legend, and of a category's label.
	legendWidth, categoryWidth = 52, 28
)

var sans = font.From(font.Font{Typeface: "Liberation", Variant: "Sans"}, 10.5)

// SVG draws the figure.
func (f Figure) SVG() ([]byte, error) {
	data, err := f.render(func(w, h vg.Length) canvas { return vgsvg.New(w, h) })
	// Arial and Helvetica have the same metrics, and more readers have them.
	return bytes.ReplaceAll(data, []byte("font-family:Liberation Sans;"),
		[]byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif;")), err
}

// PDF draws the figure. Unlike an SVG, it has no other fonts to fall back on.
func (f Figure) PDF() ([]byte, error) {
	f.X.Label, f.Y.Label = spellMissing(f.X.Label), spellMissing(f.Y.Label)
	f.Categories, f.Series = slices.Clone(f.Categories), slices.Clone(f.Series)
	for i, name := range f.Categories {
		f.Categories[i] = spellMissing(name)
	}
	for i, s := range f.Series {
		f.Series[i].Name = spellMissing(s.Name)
	}
	return f.render(newPDFCanvas)
}

type canvas interface {
	vg.CanvasSizer
	io.WriterTo
}

// A drawing is a figure on its way to a canvas.
type drawing struct {
	Figure
	plot   *plot.Plot
	legend plot.Legend

	height, legendHeight vg.Length
	below                *plotter.BarChart // the last of a stack
}

func (f Figure) render(newCanvas func(width, height vg.Length) canvas) ([]byte, error) {
	d := newDrawing(f)
	var names []string
	for _, s := range f.Series {
		names = append(names, s.Name)
	}
	for i, label := range labelsOf(names, legendWidth) {
		if err := d.addSeries(f.Series[i], label); err != nil {
			return nil, err
		}
	}
	f.X.apply(&d.plot.X)
	f.Y.apply(&d.plot.Y)
	if f.Categories != nil {
		d.labelRows()
	}
	c := newCanvas(width, d.height+d.legendHeight+10)
	whole := draw.New(c)
	// The plot would whiten only its own part, and leave the legend unreadable on a dark page.
	d.plot.BackgroundColor = nil
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	d.plot.Draw(draw.Crop(whole, 2, -10, d.legendHeight+10, -6))
	d.legend.Draw(draw.Crop(whole, 0, 0, 0, -d.height-4))
	var out bytes.Buffer
	_, err := c.WriteTo(&out)
	return out.Bytes(), err
}

func newDrawing(f Figure) *drawing {
	d := &drawing{Figure: f, plot: plot.New(), legend: plot.NewLegend(), height: plotHeight}
	d.legend.Left = true
	d.legend.Top = true
	d.legend.TextStyle.Font = sans
	d.legend.XOffs = 10
	d.legend.Padding = lineHeight - d.legend.TextStyle.Rectangle(" ").Max.Y
	d.legend.ThumbnailWidth = 30
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 228}, color.Gray{Y: 228}
	d.plot.Add(grid)
	return d
}

// A mark is something that is drawn, in the plot and in the legend.
type mark interface {
	plot.Plotter
	plot.Thumbnailer
}

func (d *drawing) addSeries(s Series, label []string) error {
	points := d.points(s)
	if len(points) == 0 {
		return nil
	}
	marks, err := d.marks(points, s.Colour)
	if err != nil {
		return err
	}
	var thumbnails []plot.Thumbnailer
	for _, m := range marks {
		d.plot.Add(m)
		thumbnails = append(thumbnails, m)
	}
	for i := 0; i < len(label) && s.Name != ""; i++ {
		d.legend.Add(label[i], thumbnails...)
		d.legendHeight += lineHeight
		thumbnails = nil
	}
	return nil
}

func (d *drawing) marks(points plotter.XYs, look int) ([]mark, error) {
	if d.Style == Bars || d.Style == Columns {
		bars, err := d.stack(points, colourOf(look))
		return []mark{bars}, err
	}
	line, dots, err := plotter.NewLinePoints(points)
	if err != nil {
		return nil, err
	}
	line.Color = colourOf(look)
	line.Width = 1.5
	line.Dashes = dashes[look%len(dashes)]
	dots.Color = line.Color
	dots.Radius = 3
	dots.Shape = shapes[look%len(shapes)]
	switch {
	case d.Style == Dots:
		dots.Radius = vg.Length(max(1, min(3, 25/math.Sqrt(float64(len(points))))))
		return []mark{dots}, nil
	case d.Style == Steps && len(d.Series) == 1:
		line.StepStyle = plotter.PostStep
		return []mark{line}, nil
	case d.Style == Steps: // a few dots, at other places for each series, show the lines that coincide
		line.StepStyle = plotter.PostStep
		dots.XYs = d.dotsAlong(points, (float64(look)+0.5)/float64(len(d.Series)))
	}
	return []mark{line, dots}, nil
}

// dotsAlong returns some points on a line of steps, evenly spaced from an offset of less than one space.
func (d *drawing) dotsAlong(steps plotter.XYs, offset float64) (dots plotter.XYs) {
	const count = 3
	first, last := steps[0].X, steps[len(steps)-1].X
	for i := range count {
		share := (float64(i) + math.Mod(offset, 1)) / count
		x := first + share*(last-first)
		if d.X.Log {
			x = first * math.Pow(last/first, share)
		}
		step := 0
		for step+1 < len(steps) && steps[step+1].X <= x {
			step++
		}
		dots = append(dots, plotter.XY{X: x, Y: steps[step].Y})
	}
	return dots
}

// stack puts a series of bars or columns on those before it.
func (d *drawing) stack(points plotter.XYs, colour color.Color) (*plotter.BarChart, error) {
	const barWidth, columnsWidth = 12, 0.65 * width
	places, thickness := len(d.Categories), vg.Length(barWidth)
	if d.Style == Columns {
		for _, s := range d.Series {
			places = max(places, int(slices.Max(append(slices.Clip(s.X), 0)))+1)
		}
		thickness = min(columnsWidth/vg.Length(places), barWidth)
	}
	values := make(plotter.Values, places)
	for _, point := range points {
		if d.Style == Columns {
			values[int(point.X)] = point.Y
		} else {
			values[int(point.Y)] = point.X
		}
	}
	bars, err := plotter.NewBarChart(values, thickness)
	if err != nil {
		return nil, err
	}
	bars.Horizontal = d.Style == Bars
	bars.Color = colour
	bars.LineStyle.Width = 0
	if d.below != nil {
		bars.StackOn(d.below)
	}
	d.below = bars
	return bars, nil
}

func (d *drawing) labelRows() {
	const margins, padding = 50, 7
	var labels []string
	lines := 1
	for _, label := range slices.Backward(labelsOf(d.Categories, categoryWidth)) {
		labels = append(labels, strings.Join(label, "\n"))
		lines = max(lines, len(label))
	}
	d.plot.NominalY(labels...)
	d.plot.Y.Min, d.plot.Y.Max = -0.5, float64(len(labels))-0.5
	d.height = margins + vg.Length(len(labels))*(padding+lineHeight*vg.Length(lines))
}

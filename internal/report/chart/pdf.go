package chart

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"strings"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// A pdfCanvas stands in for gonum's, which garbles all text beyond ASCII. PDF's
// coordinates and graphics state are those of vg, so it writes the operators as they come.
type pdfCanvas struct {
	document      *fpdf.Fpdf
	width, height vg.Length
	// lineWidths has one for each saved state. A width of 0 is no line in vg, but a thin one in PDF.
	lineWidths []vg.Length
}

const pdfFont = "sans"

func newPDFCanvas(width, height vg.Length) canvas {
	size := fpdf.SizeType{Wd: width.Points(), Ht: height.Points()}
	c := &pdfCanvas{document: fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: size}), width: width, height: height}
	c.lineWidths = []vg.Length{0}
	var source bytes.Buffer
	_, err := sansFace().Face.WriteSourceTo(nil, &source)
	c.document.SetError(err)
	c.document.AddUTF8FontFromBytes(pdfFont, "", source.Bytes())
	c.document.AddPage()
	c.write("0 J") // fpdf's square caps would close the gaps in dashes
	vg.Initialize(c)
	return c
}

func sansFace() font.Face { return font.DefaultCache.Lookup(sans, sans.Size) }

// spellMissing writes the code point of each character that the font lacks.
func spellMissing(text string) string {
	var out strings.Builder
	face := sansFace().Face
	for _, r := range text {
		if glyph, err := face.GlyphIndex(nil, r); err != nil || glyph == 0 || r > math.MaxUint16 {
			fmt.Fprintf(&out, "[%U]", r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

func (c *pdfCanvas) write(operator string, operands ...float64) {
	var line strings.Builder
	for _, operand := range operands {
		fmt.Fprintf(&line, "%.4f ", operand)
	}
	c.document.RawWriteStr(line.String() + operator)
}

func (c *pdfCanvas) Size() (width, height vg.Length) { return c.width, c.height }
func (c *pdfCanvas) Translate(by vg.Point)           { c.write("cm", 1, 0, 0, 1, by.X.Points(), by.Y.Points()) }
func (c *pdfCanvas) Scale(x, y float64)              { c.write("cm", x, 0, 0, y, 0, 0) }
func (c *pdfCanvas) Fill(path vg.Path)               { c.paint(path, "f") }

func (c *pdfCanvas) lineWidth() *vg.Length { return &c.lineWidths[len(c.lineWidths)-1] }

func (c *pdfCanvas) Push() {
	c.lineWidths = append(c.lineWidths, *c.lineWidth())
	c.write("q")
}

func (c *pdfCanvas) Pop() {
	c.lineWidths = c.lineWidths[:len(c.lineWidths)-1]
	c.write("Q")
}

func (c *pdfCanvas) SetLineWidth(width vg.Length) {
	*c.lineWidth() = width
	c.write("w", width.Points())
}

func (c *pdfCanvas) Stroke(path vg.Path) {
	if *c.lineWidth() > 0 {
		c.paint(path, "S")
	}
}

func (c *pdfCanvas) Rotate(radians float64) {
	sin, cos := math.Sincos(radians)
	c.write("cm", cos, sin, -sin, cos, 0, 0)
}

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	c.write("[")
	for _, length := range pattern {
		c.write("", length.Points())
	}
	c.write("]")
	c.write("d", offset.Points())
}

func (c *pdfCanvas) SetColor(colour color.Color) {
	if colour == nil {
		colour = color.Black
	}
	r, g, b, _ := colour.RGBA()
	for _, operator := range []string{"RG", "rg"} {
		c.write(operator, float64(r)/math.MaxUint16, float64(g)/math.MaxUint16, float64(b)/math.MaxUint16)
	}
}

func (c *pdfCanvas) paint(path vg.Path, operator string) {
	const arcSteps = 24 // the only arcs are small dots
	for _, part := range path {
		x, y := part.Pos.X.Points(), part.Pos.Y.Points()
		switch part.Type {
		case vg.MoveComp:
			c.write("m", x, y)
		case vg.LineComp:
			c.write("l", x, y)
		case vg.CloseComp:
			c.write("h")
		case vg.ArcComp:
			for step := range arcSteps + 1 {
				sin, cos := math.Sincos(part.Start + part.Angle*float64(step)/arcSteps)
				c.write("l", x+cos*part.Radius.Points(), y+sin*part.Radius.Points())
			}
		default:
			c.document.SetErrorf("a chart has no curves")
		}
	}
	c.write(operator)
}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.document.SetFont(pdfFont, "", face.Font.Size.Points())
	c.document.Text(at.X.Points(), (c.height - at.Y).Points(), text) // fpdf counts from the top
}

func (c *pdfCanvas) DrawImage(vg.Rectangle, image.Image) {
	c.document.SetErrorf("a chart has no images")
}

func (c *pdfCanvas) WriteTo(w io.Writer) (int64, error) {
	var file bytes.Buffer
	if err := c.document.Output(&file); err != nil {
		return 0, err
	}
	return file.WriteTo(w)
}

package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/ccvmin/ccvmin/internal/base/display"
)

// This file keeps series apart, by their looks and their labels.

// Okabe and Ito's colours, which colour-blind readers can tell apart.
var firstColours = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {40, 40, 40, 255},
}

// The numbers of shapes and dashes have no common factor, so that even without
// colours 40 series differ.
var (
	shapes = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{},
		draw.PlusGlyph{}, draw.RingGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{},
	}
	dashes = [][]vg.Length{nil, {6, 2}, {2, 2}, {7, 2, 1.5, 2}, {3, 5}}
)

// colourOf never repeats: after the first colours, hues turn by the golden ratio.
func colourOf(series int) color.Color {
	if series < len(firstColours) {
		return firstColours[series]
	}
	further := series - len(firstColours)
	hue := math.Mod(0.77+float64(further)/math.Phi, 1)
	value := []float64{0.6, 0.85, 0.45}[further%3]
	return palette.HSVA{H: hue, S: 0.85, V: value, A: 1}
}

// labelsOf breaks names into a few lines of some width. Names that would then read alike are numbered.
func labelsOf(names []string, width int) [][]string {
	const mostLines = 3
	short := make([]string, len(names))
	for i, name := range names {
		short[i] = shorten(strings.Join(strings.Fields(name), " "), mostLines*width*3/4)
	}
	labels := make([][]string, len(names))
	for i, label := range short {
		if label != "" && (slices.Contains(short[:i], label) || slices.Contains(short[i+1:], label)) {
			label = fmt.Sprintf("%s (%d)", label, i+1)
		}
		labels[i] = breakLines(label, width)
	}
	return labels
}

// shorten keeps both ends of a long name, where names tend to differ.
func shorten(name string, most int) string {
	if r := []rune(display.Plain(name)); len(r) > most {
		return string(r[:most/3]) + "…" + string(r[len(r)-(most-most/3-1):])
	}
	return display.Plain(name)
}

// breakLines breaks at a space or after =, unless that leaves a line very short.
func breakLines(text string, width int) (lines []string) {
	rest := []rune(text)
	for len(rest) > width {
		end := width
		for at := width; at > width/3; at-- {
			if rest[at] == ' ' || rest[at-1] == '=' {
				end = at
				break
			}
		}
		lines = append(lines, string(rest[:end]))
		rest = []rune(strings.TrimLeft(string(rest[end:]), " "))
	}
	return append(lines, string(rest))
}

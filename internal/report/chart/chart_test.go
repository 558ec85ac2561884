package chart

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"testing"
)

func TestNoTwoSeriesLookAlike(t *testing.T) {
	colours, inGrey := map[string]bool{}, map[string]bool{}
	for look := range 40 {
		r, g, b, _ := colourOf(look).RGBA()
		colours[fmt.Sprint(r>>11, g>>11, b>>11)] = true
		inGrey[fmt.Sprintf("%T %v", shapes[look%len(shapes)], dashes[look%len(dashes)])] = true
	}
	if len(colours) != 40 || len(inGrey) != 40 {
		t.Errorf("40 series have %d colours, and %d pairs of shape and dashes", len(colours), len(inGrey))
	}
}

func TestNoTwoLabelsReadAlike(t *testing.T) {
	long := strings.Repeat("x", 99)
	names := []string{"default select=best-first lap=jv", "default select=depth-first lap=jv", long + "1" + long, long + "2" + long, "a b", "a  b"}
	seen := map[string]bool{}
	for i, lines := range labelsOf(names, categoryWidth) {
		label := strings.Join(lines, " ")
		if seen[label] || len(lines) > 3 || i < 2 && label != names[i] {
			t.Errorf("%q becomes %q", names[i], lines)
		}
		seen[label] = true
	}
}

func TestTheLegendHasAWhiteGroundToo(t *testing.T) {
	svg, err := Figure{Series: []Series{{Name: "a", X: []float64{1, 2}, Y: []float64{3, 4}}}}.SVG()
	size := regexp.MustCompile(`viewBox="0 0 (\d+) (\d+)"`).FindSubmatch(svg)
	if err != nil || size == nil {
		t.Fatalf("%v in %s", err, svg)
	}
	ground := fmt.Appendf(nil, `<path d="M0,0L%[1]s,0L%[1]s,%[2]sL0,%[2]sZ" style="fill:#FFFFFF" />`, size[1], size[2])
	if !bytes.Contains(svg, ground) {
		t.Errorf("there is no %s in %s", ground, svg)
	}
}

package chance_test

import (
	"fmt"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/internal/chance"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
)

// The fit is so close that every trial takes all its steps.
func BenchmarkShapesExplain(b *testing.B) {
	for _, size := range [][2]int{{100, 8}, {100, 90}, {450, 45}, {2000, 30}, {100_000, 2}, {100_000, 10}} {
		spec := synthetic.Default()
		spec.Rows, spec.Columns = size[0], size[1]
		problem, _ := spec.Generate()
		in, err := framework.Presolve(problem)
		if err != nil {
			b.Fatal(err)
		}
		fit := chance.Fit{Instance: in, Point: make([]float64, in.Dim()), Residual: 1e-30}
		fit.Point[0] = 1
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			for b.Loop() {
				fit.ShapesExplain()
			}
		})
	}
}

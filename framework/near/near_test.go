package near

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/kdtree"
	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

func randomPoints(rng *rand.Rand, values int, levels float64) (points []float64) {
	for range values {
		points = append(points, math.Floor(levels*rng.Float64())/levels)
	}
	return points
}

func TestTheTreeFindsWhatAScanDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 300 {
		width, levels := 1+trial%4, []float64{2, 10, 1e9}[trial%3] // the first two give ties
		points := randomPoints(rng, width*rng.IntN(200), levels)
		query := randomPoints(rng, width, 1e9)
		var want []float64
		for point := range slices.Chunk(points, width) {
			want = append(want, floats.Distance(point, query, 2))
		}
		slices.Sort(want)
		asked := 1 + rng.IntN(12)
		found := NewTree(points, width).Nearest(query, make([]Entry, asked))
		if len(found) != min(asked, len(want)) {
			t.Fatalf("it found %d of %d points, and %d were asked for", len(found), len(want), asked)
		}
		for k, e := range found {
			own := floats.Distance(points[int(e.Index)*width:][:width], query, 2)
			if math.Abs(own-want[k])+math.Abs(math.Sqrt(e.Distance)-want[k]) > 1e-12 || slices.Index(found, e) != k {
				t.Fatalf("trial %d: neighbour %d is %v, at %v; want %v", trial, k, e, own, want[k])
			}
		}
	}
}

func TestWhiteningIgnoresFarPointsAndFlatDirections(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	var points []float64
	for range 500 {
		x, y := rng.NormFloat64(), rng.NormFloat64()
		points = append(points, 1e6+3*x, x+2*y, 7)
	}
	cloud := Whiten(append(points, 1e20, 0, 7), 3)
	if cloud.Width != 2 || cloud.Len() != 501 || math.Abs(cloud.LogUnit-math.Log(6)) > 0.15 {
		t.Fatalf("%d points of width %d, with a unit of %v", cloud.Len(), cloud.Width, math.Exp(cloud.LogUnit))
	}
	x, y := numeric.Column(cloud.Points[:1000], 2, 0), numeric.Column(cloud.Points[:1000], 2, 1)
	if got := []float64{stat.Variance(x, nil), stat.Variance(y, nil), stat.Covariance(x, y, nil)}; !floats.EqualApprox(got, []float64{1, 1, 0}, 1e-9) {
		t.Errorf("the variances and the covariance are %v", got)
	}
	if flat := Whiten([]float64{4, 4, 4}, 1); flat.Len() != 0 {
		t.Errorf("equal points give %v", flat)
	}
}

func BenchmarkNearest(b *testing.B) {
	const count, width, asked = 5000, 2, 8
	points := randomPoints(rand.New(rand.NewPCG(1, 1)), count*width, 1e9)
	b.Run("ours", func(b *testing.B) {
		tree, found := NewTree(points, width), make([]Entry, asked)
		for i := 0; b.Loop(); i++ {
			tree.Nearest(points[i%count*width:], found)
		}
	})
	b.Run("gonum", func(b *testing.B) {
		var list kdtree.Points
		for point := range slices.Chunk(points, width) {
			list = append(list, point)
		}
		tree := kdtree.New(list, false)
		for i := 0; b.Loop(); i++ {
			tree.NearestSet(kdtree.NewNKeeper(asked), kdtree.Point(points[i%count*width:][:width]))
		}
	})
}

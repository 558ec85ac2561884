package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ccvmin/ccvmin/framework/kernel"
)

// planeProblem has the squared distances between two clouds of points as its costs.
func planeProblem(size int, scale float64) *Problem {
	rng := rand.New(rand.NewPCG(uint64(size), 0))
	points := make([]complex128, 2*size)
	for i := range points {
		points[i] = complex(rng.NormFloat64(), rng.NormFloat64())
	}
	p := &Problem{Size: size, Column: make([]int32, size), Price: make([]float64, size)}
	for _, from := range points[:size] {
		for _, to := range points[size:] {
			d := from - to
			p.Cost = append(p.Cost, scale*(real(d)*real(d)+imag(d)*imag(d)))
		}
	}
	return p
}

// The scales are beyond float32's range, and small problems follow large ones, as blocks may.
func TestEachPhaseLeavesEveryRowWithinEpsilonOfItsBest(t *testing.T) {
	for _, isa := range kernel.Available() {
		auction := Auction{Kernel: isa}
		for _, p := range []*Problem{
			planeProblem(160, 1), planeProblem(100, 1e-60), planeProblem(113, 1e60), planeProblem(20, 1),
		} {
			size := p.Size
			largest, finest := auction.Begin(p)
			for epsilon := largest / 4; epsilon > 100*finest; epsilon /= 8 {
				if err := auction.Phase(t.Context(), epsilon); err != nil {
					t.Fatal(err)
				}
				if len(slices.Compact(slices.Sorted(slices.Values(p.Column)))) != size {
					t.Fatalf("%s, size %d: two rows share a column", isa, size)
				}
				for i, j := range p.Column {
					_, _, least, _ := p.TwoBest(i)
					if excess := p.Row(i)[j] - p.Price[j] - least; excess > 1.5*epsilon {
						t.Fatalf("%s, size %d: row %d pays %g too much at ε = %g", isa, size, i, excess, epsilon)
					}
				}
			}
		}
	}
}

func TestTheRoughCopyAgreesWithItsProblem(t *testing.T) {
	for isa, routines := range routinesFor {
		if !slices.Contains(kernel.Available(), isa) {
			continue
		}
		p := planeProblem(131, 3)
		largest := slices.Max(p.Cost)
		rough := roughCopy{routines: routines}
		rough.setCosts(p, largest)
		for j := range p.Price {
			p.Price[j] = -p.Cost[j] / 10
			rough.setPrice(int32(j), p.Price[j])
		}
		for i := range p.Size {
			wantBest, _, wantLeast, wantSecond := p.TwoBest(i)
			best, least, second := rough.twoBest(i)
			if best != wantBest || math.Abs(least-wantLeast)+math.Abs(second-wantSecond) > 1e-7*largest {
				t.Errorf("%s, row %d: got column %d at %g and then %g, want %d at %g and then %g",
					isa, i, best, least, second, wantBest, wantLeast, wantSecond)
			}
		}
	}
}

package numeric

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ccvmin/ccvmin/internal/reference/exact"
)

func TestTheSmallHelpers(t *testing.T) {
	v := []float64{3, -4}
	if got := Dot(v, []float64{2, 1, 99}); got != 2 {
		t.Errorf("Dot is %v", got)
	}
	if Norm(v) != 5 || SumAbs(v) != 7 {
		t.Errorf("Norm is %v and SumAbs %v", Norm(v), SumAbs(v))
	}
	AddScaled(v, 2, []float64{1, 1, 99})
	if !slices.Equal(v, []float64{5, -2}) {
		t.Errorf("AddScaled gives %v", v)
	}
	if got := Column([]float64{1, 2, 3, 4, 5, 6}, 3, 1); !slices.Equal(got, []float64{2, 5}) {
		t.Errorf("Column gives %v", got)
	}
	if !Finite() || !Finite(0, math.MaxFloat64) || Finite(1, math.NaN()) || Finite(math.Inf(-1)) {
		t.Error("Finite is wrong")
	}
}

func TestBlockStartsMustRise(t *testing.T) {
	if !RisesFromZeroTo(5, []int{0, 2, 5}) {
		t.Error("sound starts are refused")
	}
	for _, starts := range [][]int{nil, {5}, {1, 5}, {0, 4}, {0, 2, 2, 5}, {0, 6, 5}} {
		if RisesFromZeroTo(5, starts) {
			t.Errorf("%v pass", starts)
		}
	}
}

func TestScalingToUnitChangesNoDigit(t *testing.T) {
	for _, size := range []float64{math.SmallestNonzeroFloat64, 1e-300, 1, 1e200, math.MaxFloat64 / 8} {
		given := []float64{3 * size, -7 * size, 0, 5 * size}
		scaled := slices.Clone(given)
		exponent := ScaleToUnit(scaled)
		if norm := Norm(scaled); norm < 0.5 || norm >= 1 {
			t.Errorf("size %g: the norm is %v", size, norm)
		}
		for i, v := range scaled {
			if math.Ldexp(v, exponent) != given[i] {
				t.Errorf("size %g: %v became %v·2^%d", size, given[i], v, exponent)
			}
		}
	}
	if zeros := []float64{0, 0}; ScaleToUnit(zeros) != 0 || Norm(zeros) != 0 {
		t.Errorf("zeros became %v", zeros)
	}
}

// Ogita, Rump and Oishi bound the error by one rounding of the result, and (n·Unit)² of the terms.
func TestAPreciseDotSurvivesCancellation(t *testing.T) {
	const n = 40
	rng := rand.New(rand.NewPCG(1, 1))
	plainMisses := 0
	for range 200 {
		a, b := make([]float64, n), make([]float64, n)
		terms := 0.0
		for i := 0; i < n; i += 2 { // each pair all but cancels
			a[i], b[i] = rng.NormFloat64(), 1e9*rng.NormFloat64()
			a[i+1], b[i+1] = -a[i], b[i]+1e-3*rng.NormFloat64()
			terms += 2 * math.Abs(a[i]*b[i])
		}
		want := exact.Nearest(exact.VectorOf(a).Dot(exact.VectorOf(b)))
		allowed := 2*Unit*math.Abs(want) + n*n*Unit*Unit*terms
		if got := PreciseDot(a, b); math.Abs(got-want) > allowed {
			t.Fatalf("got %v, want %v", got, want)
		}
		if math.Abs(Dot(a, b)-want) > allowed {
			plainMisses++
		}
	}
	if plainMisses < 190 {
		t.Errorf("the plain sum fails only %d of these", plainMisses)
	}
}

// Each square is as large as its errors allow, so only the margins keep the bound below d².
func TestAShrunkSquareIsALowerBound(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 3000 {
		d := math.Pow(10, -8*rng.Float64())
		shift := []float64{0, 1e-14, 1e-9}[trial%3]
		relative := []float64{0, 1e-15, 1e-6}[trial/3%3]
		moved := exact.Square(exact.Plus(exact.Of(d), exact.Of(shift)))
		square := exact.Below(exact.Times(moved, exact.Plus(exact.Of(1), exact.Of(relative))))
		got := ShrinkSquare(square, relative, shift)
		if exact.Exceeds(got, exact.Square(exact.Of(d))) || got < d*d*(1-1e-10) {
			t.Fatalf("for d = %v, a shift of %g and a relative error of %g: %v", d, shift, relative, got)
		}
	}
	if got := ShrinkSquare(1e-30, 0, 1e-14); got != 0 {
		t.Errorf("a square within the shift gives %v", got)
	}
}

func TestSumsMultiplyInTwiceThePrecision(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		a, b, c, d := rng.NormFloat64(), 1e-5*rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()
		want := exact.Times(exact.Plus(exact.Of(a), exact.Of(b)), exact.Plus(exact.Of(c), exact.Of(d)))
		rounded, rest := ExactSum(a, b).Times(ExactSum(c, d)).Parts()
		miss := exact.Nearest(exact.Minus(want, exact.Plus(exact.Of(rounded), exact.Of(rest))))
		if math.Abs(miss) > 16*Unit*Unit*math.Abs(rounded) || rounded+rest != rounded {
			t.Fatalf("(%v + %v)·(%v + %v) is off by %g", a, b, c, d, miss)
		}
	}
}

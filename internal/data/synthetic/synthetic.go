// Package synthetic makes random problems with a known answer.
package synthetic

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
)

// Designs lists the distributions of the design's entries. Each has a mean square of 1;
// the heavy-tailed one is Student's t with 3 degrees of freedom.
var Designs = []string{"gaussian", "uniform", "heavy", "lognormal"}

// A Spec describes a random problem.
type Spec struct {
	Rows      int `json:"m"`
	Columns   int `json:"n"`
	Responses int `json:"responses"`
	Blocks    int `json:"blocks"`
	// SNR, in dB, sets the noise's standard deviation to ‖x‖·10^(−SNR/20),
	// unless FixedNoise says to take NoiseSD.
	SNR        float64 `json:"snr"`
	FixedNoise bool    `json:"fixed_noise"`
	NoiseSD    float64 `json:"noise_sd"`
	// Shuffled is the share of each block's rows that are permuted at random.
	Shuffled float64 `json:"shuffled"`
	Design   string  `json:"design"`
	Seed     int64   `json:"seed"`
	// Observed, unless it is 0, is the number of responses that are not empty. Outliers of those belong to no row.
	Observed int `json:"observed,omitempty"`
	Outliers int `json:"outliers,omitempty"`
	// HidesCount gives the problem AutoPairs, in place of the true number.
	HidesCount bool `json:"hides_count,omitempty"`
}

// Default returns the paper's setting.
func Default() Spec {
	return Spec{Rows: 100, Columns: 5, Responses: 1, Blocks: 1, SNR: 40, Shuffled: 1, Design: "gaussian", Seed: 1}
}

// Truth is what was planted. No solver may see it.
type Truth struct {
	Fits       []framework.Fit `json:"fits"`
	Assignment []int           `json:"assignment"`
	NoiseSD    float64         `json:"noise_sd"`
}

const maxCells = 200_000_000

// Validate returns an error unless Generate can make the problem.
func (s Spec) Validate() error {
	switch {
	case s.Rows < 1 || s.Columns < 1 || s.Responses < 1:
		return fmt.Errorf("m, n and responses must be at least 1, not %d, %d and %d", s.Rows, s.Columns, s.Responses)
	case float64(s.Rows+s.Responses)*(float64(s.Columns)+float64(s.Responses)) > maxCells || s.Rows > maxCells ||
		s.Responses > maxCells:
		return fmt.Errorf("m = %d with n = %d is more than the limit of %d cells", s.Rows, s.Columns, maxCells)
	case s.Blocks < 1 || s.Blocks > s.Rows:
		return fmt.Errorf("blocks must be from 1 to m = %d, not %d", s.Rows, s.Blocks)
	case s.Observed < 0 || s.Observed > s.Rows:
		return fmt.Errorf("observed must be from 1 to m = %d, not %d", s.Rows, s.Observed)
	case s.Outliers < 0 || s.Pairs() < 1:
		return fmt.Errorf("outliers must be from 0 to one less than the %d responses, not %d",
			cmp.Or(s.Observed, s.Rows), s.Outliers)
	case !(s.Shuffled >= 0 && s.Shuffled <= 1):
		return fmt.Errorf("shuffled is a share from 0 to 1, not %v", s.Shuffled)
	case !(s.SNR >= -200):
		return fmt.Errorf("snr must be at least -200 dB, not %v", s.SNR)
	case !(s.NoiseSD >= 0 && s.NoiseSD < 1e100):
		return fmt.Errorf("the noise's standard deviation must be finite and not negative, not %v", s.NoiseSD)
	case !slices.Contains(Designs, s.Design):
		return fmt.Errorf("unknown design %q%s", s.Design, suggest.Hint(s.Design, Designs))
	}
	return nil
}

// Generate makes the problem of a valid Spec. Design, coefficients, noise and
// shuffle each have their own random stream, so specs that differ in one of
// them share the rest.
func (s Spec) Generate() (framework.Problem, Truth) {
	stream := func(purpose uint64) *rand.Rand { return rand.New(rand.NewPCG(uint64(s.Seed), purpose)) }
	var problem framework.Problem
	entries := stream(1)
	for j := range s.Columns {
		values := make([]float64, s.Rows)
		for i := range values {
			values[i] = draw(entries, s.Design)
		}
		problem.Design = append(problem.Design, framework.Column{Name: fmt.Sprint("a", j+1), Values: values})
	}

	truth := Truth{NoiseSD: s.NoiseSD}
	coefficients := stream(2)
	power := 0.0
	for k := range s.Responses {
		fit := framework.Fit{Response: "y"}
		if s.Responses > 1 {
			fit.Response = fmt.Sprint("y", k+1)
		}
		for range s.Columns {
			fit.Coefficients = append(fit.Coefficients, coefficients.NormFloat64())
		}
		power += numeric.Dot(fit.Coefficients, fit.Coefficients) / float64(s.Responses)
		truth.Fits = append(truth.Fits, fit)
	}
	if !s.FixedNoise {
		truth.NoiseSD = math.Sqrt(power) * math.Pow(10, -s.SNR/20)
	}

	truth.Assignment = s.shuffle(stream(3), &problem)
	noise := stream(4)
	for _, fit := range truth.Fits {
		values := make([]float64, s.Rows)
		for i, row := range truth.Assignment {
			values[row] = truth.NoiseSD * noise.NormFloat64()
			for j, x := range fit.Coefficients {
				values[row] += x * problem.Design[j].Values[i]
			}
		}
		problem.Responses = append(problem.Responses, framework.Column{Name: fit.Response, Values: values})
	}
	s.spoil(stream(5), &problem, &truth)
	return problem, truth
}

func draw(rng *rand.Rand, design string) float64 {
	switch design {
	case "uniform":
		return math.Sqrt(3) * (2*rng.Float64() - 1)
	case "lognormal":
		return math.Exp(rng.NormFloat64()) / math.E // whose mean square is 1
	case "heavy":
		a := rng.NormFloat64()
		b := rng.NormFloat64()
		c := rng.NormFloat64()
		return rng.NormFloat64() / math.Sqrt(a*a+b*b+c*c)
	}
	return rng.NormFloat64()
}

// shuffle labels the blocks, and returns each design row's response row.
func (s Spec) shuffle(rng *rand.Rand, problem *framework.Problem) []int {
	assignment := make([]int, s.Rows)
	for i := range assignment {
		assignment[i] = i
	}
	for b := range s.Blocks {
		block := assignment[b*s.Rows/s.Blocks : (b+1)*s.Rows/s.Blocks]
		moved := rng.Perm(len(block))[:int(math.Round(s.Shuffled*float64(len(block))))]
		rng.Shuffle(len(moved), func(i, j int) { block[moved[i]], block[moved[j]] = block[moved[j]], block[moved[i]] })
		if s.Blocks > 1 {
			problem.DesignBlocks = append(problem.DesignBlocks,
				slices.Repeat([]string{fmt.Sprint("b", b+1)}, len(block))...)
		}
	}
	problem.ResponseBlocks = problem.DesignBlocks
	return assignment
}

// Error returns the relative error of estimated coefficients, ‖x̂ − x‖/‖x‖.
func (t Truth) Error(fits []framework.Fit) float64 {
	var miss, size float64
	for k, fit := range t.Fits {
		for j, x := range fit.Coefficients {
			d := fits[k].Coefficients[j] - x
			miss, size = miss+d*d, size+x*x
		}
	}
	return math.Sqrt(miss / cmp.Or(size, 1))
}

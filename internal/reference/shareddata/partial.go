package shareddata

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
)

// Spectra returns each spectrograph's peaks, with their wavelengths in the true pairing, by the name of its file.
func Spectra() (map[string]framework.Problem, error) {
	files, err := filepath.Glob(filepath.Join(Folder(), "data", "spectra", "*.csv"))
	spectra := map[string]framework.Problem{}
	for _, file := range files {
		read, err := dataset.Load(dataset.Spec{Files: []string{file}}, nil)
		if err != nil {
			return nil, err
		}
		spectra[filepath.Base(file)] = read.Problem
	}
	return spectra, err
}

// A Calibration is a spectrum with some spurious peaks, to be fitted by a quadratic with the true number of pairs.
type Calibration struct {
	Problem framework.Problem
	lines   []float64 // the true wavelength of each real peak; the spurious ones come last
}

// NewCalibration removes some random peaks, adds others at random places among them, and shuffles the lines.
func NewCalibration(spectrum framework.Problem, missing, spurious int, rng *rand.Rand) (c Calibration) {
	all := spectrum.Design[0].Values
	var pixels []float64
	for _, i := range rng.Perm(len(all))[missing:] {
		pixels, c.lines = append(pixels, all[i]), append(c.lines, spectrum.Responses[0].Values[i])
	}
	for range spurious {
		pixels = append(pixels, floats.Min(all)+rng.Float64()*(floats.Max(all)-floats.Min(all)))
	}
	c.Problem = dataset.Shuffle(framework.Problem{Responses: spectrum.Responses}, rng)
	c.Problem.Intercept, c.Problem.Pairs = true, len(c.lines)
	c.Problem.AddPolynomial(framework.Column{Name: "pixel", Values: pixels}, 2)
	return c
}

// WorstMiss returns the furthest that a fit puts a real peak from its line.
func (c Calibration) WorstMiss(fit framework.Fit) float64 {
	return floats.Distance(c.Problem.Fitted(fit)[:len(c.lines)], c.lines, math.Inf(1))
}

// Distance returns the most that two fits differ at a real peak.
func (c Calibration) Distance(a, b framework.Fit) float64 {
	return floats.Distance(c.Problem.Fitted(a)[:len(c.lines)], c.Problem.Fitted(b)[:len(c.lines)], math.Inf(1))
}

// Fish returns the two coordinates of a shape in the plane.
func Fish() ([]framework.Column, error) {
	file := filepath.Join(Folder(), "data", "points", "fish_source.txt")
	read, err := dataset.Load(dataset.Spec{Files: []string{file}}, nil)
	if err != nil {
		return nil, err
	}
	return slices.Concat(read.Problem.Design, read.Problem.Responses), nil
}

// A Registration is points in the plane, and some of their images under a random affine map with 1% of noise.
type Registration struct {
	Problem framework.Problem
	fits    []framework.Fit
}

// NewRegistration gives the design all of the points but the last hidden ones. It maps all but the first lost ones.
func NewRegistration(points []framework.Column, hidden, lost int, rng *rand.Rand) Registration {
	const noiseShare = 0.01
	all := framework.Problem{Design: points}
	r := Registration{Problem: framework.Problem{Intercept: true, Pairs: all.Rows() - hidden - lost}}
	for _, c := range points {
		c.Values = c.Values[:all.Rows()-hidden]
		r.Problem.Design = append(r.Problem.Design, c)
	}
	for _, name := range []string{"u", "v"} {
		fit := framework.Fit{Coefficients: []float64{rng.NormFloat64(), rng.NormFloat64()}}
		fit.Intercept = rng.NormFloat64()
		mapped := all.Fitted(fit)
		noise := noiseShare * stat.StdDev(mapped, nil)
		for i := range mapped {
			mapped[i] += noise * rng.NormFloat64()
		}
		r.fits = append(r.fits, fit)
		r.Problem.Responses = append(r.Problem.Responses, framework.Column{Name: name, Values: mapped[lost:]})
	}
	r.Problem = dataset.Shuffle(r.Problem, rng)
	return r
}

// FishWithGaps maps the fish but for so many random points.
func FishWithGaps(fish []framework.Column, lost int, rng *rand.Rand) Registration {
	return NewRegistration(dataset.Shuffle(framework.Problem{Responses: fish}, rng).Responses, 0, lost, rng)
}

// StarFields returns two fields of so many random stars, of which some differ. It needs no reference data.
func StarFields(stars, differing int, rng *rand.Rand) Registration {
	points := []framework.Column{{Name: "x"}, {Name: "y"}}
	for k := range points {
		for range stars + differing {
			points[k].Values = append(points[k].Values, 2*rng.Float64()-1)
		}
	}
	return NewRegistration(points, differing, differing, rng)
}

// Recovers reports whether fits put the points within 5% of the spread from their true images.
func (r Registration) Recovers(fits []framework.Fit) bool {
	const share = 0.05
	for k, fit := range r.fits {
		want := r.Problem.Fitted(fit)
		miss := floats.Distance(r.Problem.Fitted(fits[k]), want, 2) / math.Sqrt(float64(len(want)))
		if miss > share*stat.StdDev(want, nil) {
			return false
		}
	}
	return true
}

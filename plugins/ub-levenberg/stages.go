package levenberg

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// From step to step the solution is taken to be nearer, and the damping falls.
const (
	firstDistance, lastDistance = 0.52, 0.26
	firstDamping, lastDamping   = 0.7, 0.17
	// All steps but the last few overshoot the damped one, to cross shallow minima.
	longStep, stepMomentum, shortSteps = 1.65, 0.35, 2
)

// A stage holds what one step of Levenberg–Marquardt needs.
type stage struct {
	// These turn the waves' moments into the features' weighted means and their derivatives.
	means, derivatives []float32
	observed           []row // those means over the responses

	damping, length, momentum row
}

func newStages(in *contract.Instance, f *features, steps int) (stages []stage) {
	root := math.Sqrt(float64(in.Rows))
	observed := make([]float64, f.waves) // √m times their means
	for wave := range observed {
		for _, y := range in.Y {
			value, _ := f.waveAt(wave, root*y)
			observed[wave] += value / root
		}
	}
	for step := range steps {
		progress := float64(step) / float64(max(1, steps-1))
		s := newStage(f, observed, between(firstDistance, lastDistance, progress))
		s.damping = kernel.EveryLane(between(firstDamping, lastDamping, progress))
		s.length = kernel.EveryLane(1)
		if step < steps-shortSteps {
			s.length, s.momentum = kernel.EveryLane(longStep), kernel.EveryLane(stepMomentum)
		}
		stages = append(stages, s)
	}
	return stages
}

// between interpolates geometrically.
func between(first, last, progress float64) float64 { return first * math.Pow(last/first, progress) }

func newStage(f *features, observed []float64, distance float64) (s stage) {
	count := len(f.degrees)
	weights := make([][]float64, count)
	for i, degree := range f.degrees {
		weights[i] = floats.ScaleTo(make([]float64, f.waves), trust(degree, distance), f.weights[i])
		s.observed = append(s.observed, kernel.EveryLane(floats.Dot(weights[i], observed)))
	}
	s.means = kernel.Panels(panelRows, count, f.waves, func(i, wave int) float64 { return weights[i][wave] })
	// A sine's derivative is jω times its cosine, and a cosine's −jω times its sine.
	s.derivatives = kernel.Panels(panelRows, count, f.waves, func(i, wave int) float64 {
		return weights[i][wave^1] * f.frequencyOf(wave) * float64(1-2*(wave%2))
	})
	return s
}

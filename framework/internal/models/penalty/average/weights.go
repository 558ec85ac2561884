package average

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// A kernel is the Gaussian factor of K, for the pairs inside blocks.
type kernel interface {
	// set takes the predictions. It reports false if spend refused the work.
	set(prediction []float64, b bell, spend func(int) bool) bool
	// byRow sets each row's sum over the columns, which are scaled by a factor each.
	byRow(columnScale, sums []float64)
	// byColumn is the same for the transpose.
	byColumn(rowScale, sums []float64)
	// expect scales both sides. It adds each row's sum of y − t to shift, and returns the sum of all ‖y − t‖².
	expect(rowScale, columnScale, shift []float64) (squares float64)
}

// weights is the matrix K with the factors that scale its rows and columns.
// Those are kept from step to step, so that a few sweeps suffice.
type weights struct {
	instance   *contract.Instance
	kernel     kernel
	prediction []float64

	own    []float64 // the Gaussian factor of each row with its own response
	stay   []float64 // 1 − α, and the correction
	mix    []float64 // α/m
	row    []float64
	column []float64

	// moved is each row's probability of a move, from the last step.
	moved   []float64
	weighed bool // there was such a step

	mixed, sums []float64 // buffers
}

func newWeights(in *contract.Instance) *weights {
	vector := func() []float64 { return make([]float64, in.Rows) }
	w := &weights{
		instance:   in,
		prediction: make([]float64, len(in.Y)),
		moved:      vector(),
		own:        vector(),
		stay:       vector(),
		mix:        vector(),
		row:        vector(),
		column:     slices.Repeat([]float64{1}, in.Rows),
		mixed:      vector(),
		sums:       vector(),
	}
	if in.Responses == 1 {
		w.kernel = newLine(in)
	} else {
		w.kernel = &cloud{instance: in, columnScale: w.column}
	}
	return w
}

// Scaling alone treats a row and its own response as if each moved by itself, so
// it gives about the root of the true odds that the row is right. Dividing K_ii
// by the probability of a move mends that, as in Bethe's approximation. A
// correction is the power of that divisor.
type correction float64

const (
	// While the fit is free, full odds make the rows that a straight line fits badly look mismatched.
	halfCorrection correction = 0.5
	fullCorrection correction = 1
)

// set computes K for an estimate. It reports false if spend refused the work.
func (w *weights) set(e *Estimate, c correction, spend func(int) bool) bool {
	in := w.instance
	in.Predict(e.Point, w.prediction)
	bell := newBell(e.Variance, in.Responses)
	for b, end := range in.BlockStart[1:] {
		size := end - in.BlockStart[b]
		share := e.Share
		if size == 1 {
			share = 0
		}
		// The correction supposes that many rows move. Among few it would be too sure that none does.
		least := 2 / float64(size)
		for i := in.BlockStart[b]; i < end; i++ {
			w.own[i] = bell.at(squaredDistance(in, w.prediction, i, i))
			w.stay[i] = 1 - share
			if w.weighed {
				w.stay[i] *= math.Pow(max(share, least)/max(w.moved[i], least), float64(c))
			}
			w.mix[i] = share / float64(size)
		}
	}
	return w.kernel.set(w.prediction, bell, spend)
}

// sweep scales the rows so that they add up to 1, and then the columns.
func (w *weights) sweep() {
	w.scaleRows()
	w.kernel.byColumn(w.mixed, w.sums)
	for j, sum := range w.sums {
		w.column[j] = reciprocal(sum + w.stay[j]*w.own[j]*w.row[j])
	}
}

func (w *weights) scaleRows() {
	w.kernel.byRow(w.column, w.sums)
	for i, sum := range w.sums {
		w.row[i] = reciprocal(w.mix[i]*sum + w.stay[i]*w.own[i]*w.column[i])
		w.mixed[i] = w.mix[i] * w.row[i]
	}
}

// reciprocal keeps the factors so far within float64 that no product of two leaves it.
func reciprocal(sum float64) float64 {
	const largest = 1e150
	return 1 / min(max(sum, 1/largest), largest)
}

// expect sets each row's expected residuals, and its probability of being right.
// It returns the expected sum of squared residuals.
func (w *weights) expect(shift, right []float64) (squares float64) {
	in := w.instance
	w.weighed = true
	w.scaleRows()
	clear(shift)
	squares = w.kernel.expect(w.mixed, w.column, shift)
	for i := range right {
		own := w.row[i] * w.own[i] * w.column[i]
		w.moved[i] = w.mixed[i] * w.sums[i]
		right[i] = min(own*(w.stay[i]+w.mix[i]), 1)
		squares += addResidual(in, w.prediction, shift, i, i, own*w.stay[i])
	}
	return squares
}

func squaredDistance(in *contract.Instance, prediction []float64, row, column int) (square float64) {
	y := in.Y[column*in.Responses:][:in.Responses]
	for k, t := range prediction[row*in.Responses:][:len(y)] {
		square += (y[k] - t) * (y[k] - t)
	}
	return square
}

// addResidual adds a pair's weighted residuals to its row of shift, and returns their weighted square.
func addResidual(in *contract.Instance, prediction, shift []float64, row, column int, weight float64) float64 {
	square := 0.0
	for k, y := range in.Y[column*in.Responses:][:in.Responses] {
		residual := y - prediction[row*in.Responses+k]
		shift[row*in.Responses+k] += weight * residual
		square += residual * residual
	}
	return weight * square
}

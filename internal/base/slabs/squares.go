package slabs

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// flat is the change in the predictions, for a step of length 1, that only rounding has made.
const flat = 1e-13

// Squares is a cost near a point: a step s leaves it at ‖Residuals − Rows·s‖².
// Rows is stored by rows, and its singular values are from 0 to about 1.
//
// It is slower than a Quadratic, but needs no ridge. So it finds the least cost
// also where the rows barely determine the point.
type Squares struct{ Rows, Residuals []float64 }

// Minimise moves the point w to where the cost is least within the slabs, and keeps Residuals in step.
func (q Squares) Minimise(list []Slab, w []float64) { minimise(q, list, w) }

func (q Squares) width() int { return len(q.Rows) / len(q.Residuals) }

func (q Squares) move(w []float64, share float64, step []float64) {
	numeric.AddScaled(w, share, step)
	for i := range q.Residuals {
		q.Residuals[i] -= share * numeric.Dot(step, q.Rows[i*len(w):])
	}
}

func (q Squares) descent() []float64 {
	descent := make([]float64, q.width())
	for i, residual := range q.Residuals {
		numeric.AddScaled(descent, residual, q.Rows[i*len(descent):])
	}
	return descent
}

// bestStep does not move in a flat direction.
func (q Squares) bestStep(face frame) []float64 {
	step := make([]float64, q.width())
	alongFace := slices.Clone(q.Rows)
	for row := range slices.Chunk(alongFace, len(step)) {
		face.removeFrom(row)
	}
	var svd mat.SVD
	rows := mat.NewDense(len(q.Residuals), len(step), alongFace)
	if !numeric.Finite(alongFace...) || !svd.Factorize(rows, mat.SVDThin) {
		return step
	}
	steep := slices.DeleteFunc(svd.Values(nil), func(value float64) bool { return value <= flat })
	if len(steep) > 0 {
		svd.SolveVecTo(mat.NewVecDense(len(step), step), mat.NewVecDense(len(q.Residuals), q.Residuals), len(steep))
	}
	face.removeFrom(step)
	return step
}

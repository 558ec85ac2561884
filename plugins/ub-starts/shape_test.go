package starts

import (
	"context"
	"errors"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ccvmin/ccvmin/framework/contract"
)

func TestMoreResponsesThanRowsGiveTheSameLeverages(t *testing.T) {
	const rows, rank, responses = 8, 3, 20
	rng := rand.New(rand.NewPCG(1, 1))
	y := mat.NewDense(rows, responses, nil)
	y.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, y)
	var svd mat.SVD
	var u mat.Dense
	svd.Factorize(y, mat.SVDThin)
	svd.UTo(&u)
	want := leverages(mat.DenseCopyOf(u.Slice(0, rows, 0, rank)))

	s := &starts{instance: &contract.Instance{Rows: rows, Rank: rank, Responses: responses, Y: y.RawMatrix().Data}}
	basis, err := s.whitened(t.Context())
	if err != nil || !floats.EqualApprox(leverages(basis), want, 1e-10) {
		t.Errorf("got %v, %v; want %v", leverages(basis), err, want)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.whitened(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled context gives %v", err)
	}
}

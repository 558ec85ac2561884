// Package envelope is the bound of Peng and Tsakiris: the convex envelope of
// −‖z‖² over a box, minimised over all pairings by one assignment problem.
package envelope

import (
	"context"

	"github.com/ccvmin/ccvmin/framework"
)

// Plugin is bound-envelope.
var Plugin = framework.Plugin{
	Name: "envelope",
	Doc:  "the paper's convex envelope: one assignment problem at the box's centre",
	New: framework.NewBound(func(s *framework.Setup) (framework.Bound, error) {
		return &envelope{instance: s.Instance, assigner: s.Assigner}, nil
	}),
}

type envelope struct {
	instance      *framework.Instance
	assigner      framework.Assigner
	batch         framework.Assignments
	squaredRadius []float64
}

func (e *envelope) Bound(ctx context.Context, boxes *framework.Boxes, cutoff float64) error {
	batch, dim := &e.batch, boxes.Dim
	batch.Resize(boxes.Len(), dim)
	e.squaredRadius = e.squaredRadius[:0]
	for i := range boxes.Len() {
		squaredRadius := boxes.Centre(i, batch.Points[i*dim:])
		e.squaredRadius, batch.Target = append(e.squaredRadius, squaredRadius), append(batch.Target, cutoff+squaredRadius)
	}
	if err := e.assigner.Assign(ctx, batch); err != nil {
		return err
	}
	for i, squaredRadius := range e.squaredRadius {
		centre := batch.Points[i*dim:][:dim]
		boxes.Raise(i, e.instance.EnvelopeBound(batch.Lower[i], centre, squaredRadius))
		boxes.Info[i].Guess = framework.GuessFrom(batch.Cost[i], centre)
	}
	return nil
}

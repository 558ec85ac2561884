package envelope

import (
	"context"
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// limited is the envelope under limits. A box that meets one gets only a weak
// bound from its centre, so it is bounded again at its anchors.
type limited struct {
	atCentres contract.Bound
	instance  *contract.Instance
	assigner  contract.Assigner
	faces     *contract.Faces

	centre, anchors []float64
	waiting         []anchored
	batch           contract.Assignments
}

// An anchored box has the anchors after those of the box before it, up to end.
type anchored struct {
	box, end      int
	squaredRadius float64
}

func newLimited(s *contract.Setup, atCentres contract.Bound) *limited {
	in := s.Instance
	return &limited{
		atCentres: atCentres,
		instance:  in,
		assigner:  s.Assigner,
		faces:     in.NewFaces(),
		centre:    make([]float64, in.Dim()),
	}
}

func (l *limited) Bound(ctx context.Context, boxes *contract.Boxes, cutoff float64) error {
	if err := l.atCentres.Bound(ctx, boxes, cutoff); err != nil {
		return err
	}
	l.findAnchors(boxes, cutoff)
	if err := l.assign(ctx, cutoff); err != nil {
		return err
	}
	next := 0
	for _, w := range l.waiting {
		lower := math.Inf(1)
		for ; next < w.end; next++ {
			anchor := l.anchors[next*boxes.Dim:][:boxes.Dim]
			lower = min(lower, l.faces.Bound(l.batch.Lower[next], anchor, w.squaredRadius))
		}
		boxes.Raise(w.box, lower)
	}
	return nil
}

func (l *limited) findAnchors(boxes *contract.Boxes, cutoff float64) {
	l.anchors, l.waiting = l.anchors[:0], l.waiting[:0]
	for i, info := range boxes.Info {
		// A negative bound says that the radius exceeds the centre's distance. Anchors seldom help then.
		if info.Lower >= cutoff || info.Lower < 0 {
			continue
		}
		squaredRadius := boxes.Centre(i, l.centre)
		if !l.instance.MeetsLimit(l.centre, squaredRadius) {
			continue
		}
		if anchors, ok := l.faces.AppendAnchors(l.anchors, l.centre, squaredRadius); ok {
			l.anchors = anchors
			l.waiting = append(l.waiting, anchored{i, len(anchors) / boxes.Dim, squaredRadius})
		}
	}
}

func (l *limited) assign(ctx context.Context, cutoff float64) error {
	if len(l.anchors) == 0 {
		return nil
	}
	l.batch.Resize(len(l.anchors)/len(l.centre), len(l.centre))
	copy(l.batch.Points, l.anchors)
	for _, w := range l.waiting {
		for len(l.batch.Target) < w.end {
			l.batch.Target = append(l.batch.Target, cutoff+w.squaredRadius)
		}
	}
	return l.assigner.Assign(ctx, &l.batch)
}

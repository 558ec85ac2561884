package framework

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ccvmin/ccvmin/framework/internal/checkpoint"
	"github.com/ccvmin/ccvmin/framework/internal/search"
	"github.com/ccvmin/ccvmin/framework/internal/search/schedule"
)

// Split divides what is left of a search, or of a part, into parts of about
// equal estimated work. Each can be resumed on its own.
//
// It first gives the heuristics their share of the whole, up to some seconds,
// since every part would otherwise have to find the best fit for itself. The
// same checkpoint and settings give the same parts again, so a lost part can be
// replaced. Of the settings it uses Config, as Resume does, Registry and Verify.
func Split(ctx context.Context, whole *Checkpoint, parts int, settings Settings) ([]*Checkpoint, error) {
	from := *whole.stored
	if parts < 1 || parts > checkpoint.MaxParts {
		err := fmt.Errorf("the number of parts must be from 1 to %d, not %d", checkpoint.MaxParts, parts)
		return nil, &InputError{Err: err}
	}
	if !from[0].Criterion().HasBounds {
		return nil, &InputError{Err: errors.New("no bound is configured, so there is no tree to split")}
	}
	if err := from.Allows(settings.Config); err != nil {
		return nil, err
	}
	order := new(bulkiestFirst)
	relay, err := search.New(ctx, from.Reductions(), search.Options{
		Config:   settings.Config,
		Registry: settings.Registry,
		Began:    time.Now(),
		From:     from,
		Verify:   settings.Verify,
		Selector: order.newSelector,
	})
	if err != nil {
		return nil, err
	}
	if !from.Finished() {
		if err := relay.Begin(ctx); err != nil {
			return nil, errors.Join(err, relay.Close())
		}
		relay.PrepareSplit(ctx, parts, func(cutoff float64) { order.cutoff = cutoff })
	}
	if err := errors.Join(relay.Err(), relay.Close(), ctx.Err()); err != nil {
		return nil, err
	}
	return deal(&Checkpoint{new(relay.Snapshot())}, parts), nil
}

// bulkiestFirst is the order of the search that a split does: the boxes with the largest trees go first.
type bulkiestFirst struct {
	cutoff float64 // set while no task is under way
}

func (b *bulkiestFirst) newSelector(*Setup) (Selector, error) {
	return NewQueue(func(lo, hi []float64, info Info) float64 { return -checkpoint.Bulk(lo, hi, info, b.cutoff) }), nil
}

func deal(whole *Checkpoint, count int) (parts []*Checkpoint) {
	for _, part := range whole.stored.Deal(count, schedule.PartPace) {
		parts = append(parts, &Checkpoint{&part})
	}
	return parts
}

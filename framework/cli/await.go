package cli

import (
	"context"

	"github.com/ccvmin/ccvmin/internal/cluster/campaign"
)

// await shows a campaign's progress, and reports whether it stayed to the end
// or to an interrupt.
func (a *app) await(ctx context.Context, c *campaign.Campaign, detach, quiet bool) (stayed bool, err error) {
	if detach && c.Phase != campaign.Done {
		a.tellJobsGoOn(c)
		return false, nil
	}
	progress := a.newProgress(quiet)
	c.Tell = progress.interrupt
	err = c.Watch(ctx, func(s campaign.Status) { progress.show(s.String()) })
	progress.clear()
	if ctx.Err() != nil { // an interrupt ends only the watching
		a.tellJobsGoOn(c)
		err = nil
	}
	return err == nil, err
}

func (a *app) tellJobsGoOn(c *campaign.Campaign) {
	a.tellLine("The jobs go on. To look, to wait for the result, or to end them:")
	for _, verb := range []string{"status", "resume", "cancel"} {
		a.tellLine("  " + c.Command(verb))
	}
}

// awaitSearch returns an outcome without a result if it did not stay.
func (a *app) awaitSearch(ctx context.Context, c *campaign.Campaign, detach, quiet bool) (outcome, error) {
	stayed, err := a.await(ctx, c, detach, quiet)
	if !stayed {
		return outcome{}, err
	}
	// After an interrupt, this is the result so far.
	problem, result, err := c.Result(context.WithoutCancel(ctx))
	return outcome{title: c.Dir, problem: problem, result: result}, err
}

func (a *app) awaitStudy(ctx context.Context, c *campaign.Campaign, detach, quiet bool) error {
	stayed, err := a.await(ctx, c, detach, quiet)
	if !stayed {
		return err
	}
	return a.reportStudy(c.StudyFolder())
}

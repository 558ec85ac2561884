package campaign

import (
	"context"
	"fmt"
	"time"

	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/cluster/slurm"
)

// Stopped is the phase that Status gives to a live campaign without any job.
const Stopped Phase = "stopped"

// A Status is how far a campaign is.
type Status struct {
	Version int    `json:"version"`
	Kind    Kind   `json:"kind"`
	Name    string `json:"name"`
	Phase   Phase  `json:"phase"`
	Message string `json:"message,omitempty"`
	Round   int    `json:"round"`
	// Jobs, Finished and Share, the estimated share of the work that is done, are the round's.
	Jobs     int     `json:"jobs"`
	Finished int     `json:"finished"`
	Share    float64 `json:"share"`
	slurm.Queue
	// Count is the nodes or runs of all rounds' jobs.
	Count int64   `json:"count"`
	RSS   float64 `json:"rss,omitempty"`
}

func (s Status) String() string {
	line := fmt.Sprintf("round %d: %d/%d jobs finished", s.Round, s.Finished, s.Jobs)
	if s.Running > 0 {
		line += fmt.Sprintf(", %d running", s.Running)
	}
	if s.Waiting > 0 {
		line += fmt.Sprintf(", %d waiting", s.Waiting)
	}
	if s.Reason != "" {
		line += " (" + s.Reason + ")"
	}
	unit := "nodes"
	if s.Kind == Study {
		unit = "runs"
	}
	line += fmt.Sprintf("  %.0f%% done  %s %s", 100*s.Share, display.Count(float64(s.Count)), unit)
	if s.RSS > 0 {
		line += fmt.Sprintf("  RSS %.6g", s.RSS)
	}
	return line
}

// Status reads the folder, and asks Slurm unless all is done.
func (c *Campaign) Status(ctx context.Context) (Status, error) {
	var queue slurm.Queue
	var err error
	if c.Phase != Done {
		queue, err = c.Site.Jobs(ctx, c.Name)
	}
	if err == nil { // after the queue, so that what an ended job wrote is seen
		err = c.load()
	}
	sum := c.sumReports()
	s := Status{
		Version:  formatVersion,
		Kind:     c.Kind,
		Name:     c.Name,
		Phase:    c.Phase,
		Message:  c.Message,
		Round:    c.Round,
		Jobs:     c.Jobs,
		Finished: sum.Finished,
		Share:    sum.Share,
		Queue:    queue,
		Count:    c.Count + sum.Count,
		RSS:      sum.RSS,
	}
	if queue.Empty() && c.Phase.live() {
		s.Phase = Stopped
	}
	return s, err
}

// Watch shows a campaign's status until it is done. It steps in for a merge
// job that broke off, or could not submit from its node.
func (c *Campaign) Watch(ctx context.Context, show func(Status)) error {
	const mostFailures = 5 // a busy controller often fails to answer once
	for began, failures := time.Now(), 0; c.Phase != Done; {
		status, err := c.Status(ctx)
		if failures++; err == nil {
			failures = 0
			show(status)
		}
		switch {
		case err != nil && failures < mostFailures:
		case err != nil:
			return fmt.Errorf("%w\nThe jobs go on. To watch again: %s", err, c.Command("resume"))
		case status.Phase == Done:
			return nil
		case status.Phase == Stopped:
			if err := c.locked(ctx, func() error { return c.stepIn(ctx) }); err != nil {
				return err
			}
		case !c.Phase.live():
			return c.trouble()
		}
		if err := sleep(ctx, min(max(time.Since(began)/10, time.Second/2), time.Minute)); err != nil {
			return err
		}
	}
	return nil
}

func (c *Campaign) stepIn(ctx context.Context) error {
	if queue, err := c.Site.Jobs(ctx, c.Name); err != nil || !queue.Empty() || !c.Phase.live() {
		return err // or another watcher was quicker
	}
	switch c.Phase {
	case Ready:
		return c.submit(ctx)
	case Merging:
		return c.advance(ctx, false)
	}
	// The merge never began. If somebody cancelled it, that must not be undone unasked.
	divide, err := c.workload().review(ctx, c.sumReports(), false)
	if err != nil {
		return err
	}
	if divide == nil {
		return c.conclude(ctx)
	}
	return c.fail("the jobs ended with work left, and their merge was cancelled or could not start. " +
		slurm.LastWords(c.roundDir(c.Round)))
}

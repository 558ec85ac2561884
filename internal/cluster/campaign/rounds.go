package campaign

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"time"

	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/cluster/checkpointfile"
	"github.com/ccvmin/ccvmin/internal/cluster/slurm"
)

// A workload is a search or a study.
type workload interface {
	// review returns what is left after the present round, or nil if nothing is.
	// The round is stalled if it has run and got nothing done.
	review(ctx context.Context, sum report, stalled bool) (divider, error)
	// conclude writes the outcome.
	conclude(ctx context.Context) error
	// do carries out one job, and tells how far it is.
	do(ctx context.Context, job Job, tell func(report)) error
}

// A divider shares the work out in a folder, and returns the number of jobs.
type divider func(ctx context.Context, dir string) (int, error)

func (c *Campaign) workload() workload {
	if c.Kind == Study {
		return studyWork{c}
	}
	return searchWork{c}
}

// Start submits what is left, unless jobs are at work on it.
func (c *Campaign) Start(ctx context.Context) error {
	if err := os.MkdirAll(c.Dir, 0o777); err != nil {
		return err
	}
	terms := c.Terms
	for ending := true; ; {
		err := c.locked(ctx, func() error {
			queue, err := c.Site.Jobs(ctx, c.Name)
			if ending = !queue.Empty() && !c.Phase.live(); err != nil || ending {
				return err
			}
			if c.Terms = terms; !queue.Empty() {
				return c.save()
			}
			return c.advance(ctx, true)
		})
		if err != nil || !ending {
			return err
		}
		if err := sleep(ctx, time.Second); err != nil {
			return err
		}
	}
}

// Merge is the job that follows a round.
func (c *Campaign) Merge(ctx context.Context, round int) error {
	c.inMergeJob = true
	return c.locked(ctx, func() error {
		if c.Round != round || !c.Phase.live() {
			return nil // it was requeued after it had done its work, or all was cancelled
		}
		return c.advance(ctx, false)
	})
}

// mostStalls ends a campaign whose jobs cannot run, but not one that was unlucky once.
const mostStalls = 3

// advance ends the present round, and submits the next if work is left. A round
// that failed stops the campaign, unless the user has just asked to go on.
func (c *Campaign) advance(ctx context.Context, asked bool) error {
	if err := c.enter(Merging, ""); err != nil {
		return err
	}
	err := c.nextRound(ctx, asked)
	if err != nil && c.Phase.live() { // for whoever asks for the status
		err = errors.Join(err, c.enter(c.Phase, err.Error()))
	}
	return err
}

func (c *Campaign) nextRound(ctx context.Context, asked bool) error {
	sum := c.sumReports()
	stalled := !asked && sum.Count == 0
	divide, err := c.workload().review(ctx, sum, stalled)
	switch {
	case err != nil:
		return err
	case divide == nil:
		return c.conclude(ctx)
	case !asked && sum.Error != "":
		return c.fail(sum.Error)
	case stalled && c.Stalls+1 >= mostStalls:
		return c.fail(fmt.Sprintf("%d rounds in a row got nothing done; "+
			"perhaps the jobs need a longer --set slurm.time=...\n%s",
			mostStalls, slurm.LastWords(c.roundDir(c.Round))))
	}
	next := c.roundDir(c.Round + 1)
	if err := errors.Join(os.RemoveAll(next), os.Mkdir(next, 0o777)); err != nil {
		return err
	}
	jobs, err := divide(ctx, next)
	if err != nil {
		return err
	}
	if c.Stalls++; !stalled {
		c.Stalls = 0
	}
	c.Round++
	c.Jobs = jobs
	c.Count += sum.Count
	c.Seconds += sum.Seconds
	c.Site = c.site()
	if err := c.enter(Ready, ""); err != nil {
		return err
	}
	// The round before stays, since splitting it again replaces a lost part.
	spent, _ := checkpointfile.List(c.roundDir(c.Round - 2))
	for _, path := range spent {
		_ = os.Remove(path) // it only takes room
	}
	return c.submit(ctx)
}

func (c *Campaign) conclude(ctx context.Context) error {
	err := c.workload().conclude(ctx)
	return errors.Join(err, c.enter(Done, ""))
}

func (c *Campaign) fail(message string) error {
	return errors.Join(c.enter(Failed, message), c.trouble())
}

// trouble says why a campaign has stopped short, and how to go on.
func (c *Campaign) trouble() error {
	return fmt.Errorf("%s\nWhat was done is kept. To go on: %s", c.Message, c.Command("resume"))
}

// Command returns a command line for the user, such as that for "status".
func (c *Campaign) Command(verb string) string {
	words := []string{"ccvmin", "slurm", verb, c.Dir}
	if verb == "resume" && c.StartPlugins {
		words = append(words, "--start-plugins")
	}
	return display.ShellWords(words...)
}

// LocalRoute says how to go on without Slurm.
func (c *Campaign) LocalRoute() string {
	if c.Kind == Study {
		return "To do the rest on this machine, repeat 'ccvmin study run' without --slurm."
	}
	return "To do the rest on this machine: " + display.ShellWords("ccvmin", "merge", c.roundDir(c.Round)) +
		" --checkpoint rest.ckpt && ccvmin resume rest.ckpt"
}

func (c *Campaign) submit(ctx context.Context) error {
	if err := c.batch().Submit(ctx, c.Tell); err != nil {
		return err
	}
	c.Tell(fmt.Sprintf("round %d: submitted %d job(s) and a merge, as %s", c.Round, c.Jobs, c.Name))
	return c.enter(Queued, "")
}

// Describe returns the scripts and commands of the next round, with so many jobs.
func (c Campaign) Describe(ctx context.Context, jobs int) string {
	c.Round, c.Jobs = c.Round+1, jobs
	c.Site = c.site()
	return c.batch().Describe(ctx)
}

func (c *Campaign) batch() slurm.Batch {
	command := func(verb string, flags ...string) []string {
		if c.StartPlugins {
			flags = append(flags, "--start-plugins")
		}
		return append(append([]string{c.Program, "slurm", verb}, flags...), c.Dir, strconv.Itoa(c.Round))
	}
	b := slurm.Batch{Resources: c.Resources, Site: *c.Site, MemoryMB: c.MemoryMB, Name: c.Name,
		Dir: c.roundDir(c.Round), WorkDir: c.WorkDir, Merge: command("merge")}
	if b.Jobs = c.Jobs; c.Kind == Study {
		b.Work = command("work", fmt.Sprint("--threads=", c.AtOnce))
		return b
	}
	// A part stops ahead of Slurm's signal, which would also end its external plugins.
	limit := b.Time - min(b.Time/10, 2*time.Minute)
	if left := c.TimeLimit.Seconds() - c.Seconds; c.TimeLimit > 0 && left < limit.Seconds() {
		limit = time.Duration(max(left, 0)*1000+1) * time.Millisecond
	}
	flags := []string{fmt.Sprint("--threads=", b.CPUs), fmt.Sprint("--time-limit=", limit)}
	if c.NodeLimit > 0 {
		flags = append(flags, fmt.Sprint("--node-limit=", max(c.NodeLimit-c.Count-1, 0)/int64(c.Jobs)+1))
	}
	b.Work = command("work", flags...)
	return b
}

// Cancel ends the jobs, which save their work as they go.
func (c *Campaign) Cancel(ctx context.Context) error {
	return c.locked(ctx, func() error {
		var err error
		if c.Phase.live() {
			err = c.enter(Cancelled, "the jobs were cancelled")
		}
		return errors.Join(err, c.Site.Cancel(ctx, c.Name))
	})
}

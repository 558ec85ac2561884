package campaign

import (
	"context"
	"errors"
	"path/filepath"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/internal/cluster/checkpointfile"
)

// searchWork keeps a round's parts in its folder. Round 0 is the whole search.
type searchWork struct{ *Campaign }

// Seeded reports whether the folder holds a search yet.
func (c *Campaign) Seeded() bool {
	parts, _ := checkpointfile.List(c.roundDir(c.Round))
	return c.Round > 0 || len(parts) > 0
}

// Seed stores the search that a new campaign starts from.
func (c *Campaign) Seed(whole *framework.Checkpoint) error {
	return checkpointfile.WriteParts(c.roundDir(0), []*framework.Checkpoint{whole})
}

// Checkpoint returns the search as its parts last saved it.
func (c *Campaign) Checkpoint(ctx context.Context) (*framework.Checkpoint, error) {
	paths := make([]string, max(c.Jobs, 1))
	for k := range paths {
		paths[k] = checkpointfile.PartPath(c.roundDir(c.Round), k+1, len(paths))
	}
	merger, err := checkpointfile.Merge(ctx, paths...)
	if err != nil {
		return nil, err
	}
	return merger.Checkpoint()
}

// Result returns the search's problem and its result so far.
func (c *Campaign) Result(ctx context.Context) (framework.Problem, *framework.Result, error) {
	whole, err := c.Checkpoint(ctx)
	if err != nil {
		return framework.Problem{}, nil, err
	}
	result := whole.Result()
	result.Config.Search.TimeLimit, result.Config.Search.NodeLimit = c.TimeLimit, c.NodeLimit
	if limit := c.limitReached(c.sumReports()); limit != "" && result.Status == framework.StatusIncomplete {
		result.Status = limit
	}
	return whole.Problem(), result, nil
}

func (c *Campaign) limitReached(sum report) framework.Status {
	switch {
	case c.TimeLimit > 0 && c.Seconds+sum.Seconds >= c.TimeLimit.Seconds():
		return framework.StatusTimeLimit
	case c.NodeLimit > 0 && c.Count+sum.Count >= c.NodeLimit:
		return framework.StatusNodeLimit
	}
	return ""
}

func (w searchWork) settings(c *framework.Checkpoint) (framework.Settings, error) {
	config := c.Config()
	err := checkpointfile.Consent(w.Dir, config.Commands(), w.StartPlugins)
	return framework.Settings{Config: config, Registry: w.Registry}, err
}

func (w searchWork) review(ctx context.Context, sum report, _ bool) (divider, error) {
	whole, err := w.Checkpoint(ctx)
	if err != nil || whole.Finished() || w.limitReached(sum) != "" {
		return nil, err
	}
	return func(ctx context.Context, dir string) (int, error) {
		settings, err := w.settings(whole)
		if err != nil {
			return 0, err
		}
		settings.Config.Search.Threads = w.Threads
		if w.inMergeJob {
			settings.Config.Search.Threads = w.Resources.CPUs
		}
		parts, err := framework.Split(ctx, whole, w.Resources.Jobs, settings)
		if err != nil {
			return 0, err
		}
		return len(parts), checkpointfile.WriteParts(dir, parts)
	}, nil
}

func (w searchWork) conclude(ctx context.Context) error {
	_, result, err := w.Result(ctx)
	if err != nil {
		return err
	}
	return atomicfile.WriteJSON(filepath.Join(w.Dir, "result.json"), result)
}

func (w searchWork) do(ctx context.Context, job Job, tell func(report)) error {
	saver := checkpointfile.Saver{
		Path: checkpointfile.PartPath(w.roundDir(w.Round), job.Number, w.Jobs),
		Warn: func(message string) { w.Tell("warning: " + message) },
	}
	part, err := checkpointfile.Read(saver.Path)
	if err != nil {
		return err
	}
	settings, err := w.settings(part)
	if err != nil {
		return err
	}
	search := &settings.Config.Search
	search.Threads = job.Threads
	search.TimeLimit = job.TimeLimit
	search.NodeLimit = job.NodeLimit
	if search.Tasks > 1 { // a single task asks for the selector's exact order
		search.Tasks = max(search.Tasks, 2*job.Threads)
	}
	board, err := checkpointfile.NewBoard(filepath.Join(w.Dir, "best"), part)
	if err != nil {
		return err
	}
	settings.Exchange = board.Exchange
	settings.Save = func(c *framework.Checkpoint) {
		if saver.Save(c); saver.Err == nil {
			tell(reportOf(c))
		}
	}
	_, err = framework.Resume(ctx, part, settings)
	return errors.Join(err, saver.Err)
}

func reportOf(c *framework.Checkpoint) report {
	result := c.Result()
	r := report{Count: result.Nodes, Seconds: result.Seconds, RSS: result.RSS}
	if c.Finished() {
		r.Share, r.Finished = 1, 1
	} else if result.NodesLeft > 0 {
		r.Share = float64(result.Nodes) / (float64(result.Nodes) + result.NodesLeft)
	}
	return r
}

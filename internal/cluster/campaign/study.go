package campaign

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/internal/cluster/checkpointfile"
	"github.com/ccvmin/ccvmin/internal/study"
	"github.com/ccvmin/ccvmin/internal/study/studyreport"
)

// studyWork lists each job's runs in the round's folder. The runs are stored
// as in a local study, so a job that starts again skips those that it has done.
type studyWork struct{ *Campaign }

// StudyFolder returns the folder of the campaign's study.
func (c *Campaign) StudyFolder() study.Folder { return study.Folder(filepath.Dir(c.Dir)) }

func sharePath(dir string, job int) string {
	return filepath.Join(dir, fmt.Sprintf("runs-%d.json", job))
}

func (w studyWork) consent(plan *study.Plan) error {
	return checkpointfile.Consent(string(w.StudyFolder()), plan.Commands(), w.StartPlugins)
}

func (w studyWork) review(_ context.Context, _ report, stalled bool) (divider, error) {
	folder := w.StudyFolder()
	plan, err := folder.Plan()
	if err != nil {
		return nil, err
	}
	pending, err := folder.Pending(plan)
	if err != nil || len(pending) == 0 {
		return nil, err
	}
	if stalled { // runs that crash again and again are in the report as such
		records, err := folder.Records(&study.Plan{Runs: pending})
		if err != nil || !slices.Contains(records, nil) {
			return nil, err
		}
	}
	return func(_ context.Context, dir string) (int, error) {
		if err := w.consent(plan); err != nil {
			return 0, err
		}
		shares := deal(pending, w.Resources.Jobs)
		for k, keys := range shares {
			if err := atomicfile.WriteJSON(sharePath(dir, k+1), keys); err != nil {
				return 0, err
			}
		}
		return len(shares), nil
	}, nil
}

// deal returns each job's keys. If there are enough instances, each stays in
// one job, so that its variants are timed on the same node.
func deal(runs []study.Run, jobs int) [][]string {
	turns := map[int]int{}
	for _, run := range runs {
		if _, seen := turns[run.Instance]; !seen {
			turns[run.Instance] = len(turns)
		}
	}
	shares := make([][]string, min(jobs, len(runs)))
	for turn, run := range runs {
		if len(turns) >= jobs {
			turn = turns[run.Instance]
		}
		shares[turn%len(shares)] = append(shares[turn%len(shares)], run.Key)
	}
	return shares
}

func (w studyWork) conclude(context.Context) error {
	_, err := studyreport.Rebuild(w.StudyFolder())
	return err
}

func (w studyWork) do(ctx context.Context, job Job, tell func(report)) error {
	folder, path := w.StudyFolder(), sharePath(w.roundDir(w.Round), job.Number)
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var keys []string
	if err := json.Unmarshal(data, &keys); err != nil {
		return fmt.Errorf("%s is damaged: %w", path, err)
	}
	plan, err := folder.Plan()
	if err != nil {
		return err
	}
	if err := w.consent(plan); err != nil {
		return err
	}
	slices.Sort(keys)
	plan.Runs = slices.DeleteFunc(plan.Runs, func(run study.Run) bool {
		_, own := slices.BinarySearch(keys, run.Key)
		return !own
	})
	pending, err := folder.Pending(plan)
	if err != nil {
		return err
	}
	left := len(pending)
	done := len(keys) - len(pending)
	told := time.Now()
	update := func() {
		r := report{Count: int64(done), Share: 1 - float64(left)/float64(max(len(keys), 1))}
		if left == 0 {
			r.Finished = 1
		}
		tell(r)
		told = time.Now()
	}
	defer update()
	runner := study.Runner{Folder: folder, Plan: plan, Program: w.Program, Jobs: max(job.Threads, 1), Log: w.Log}
	runner.Done = func(_ study.Run, record *study.Record) {
		left--
		if record.Finished() {
			done++
		}
		if time.Since(told) > time.Second {
			update()
		}
	}
	return runner.Execute(ctx, pending)
}

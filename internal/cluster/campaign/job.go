package campaign

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
)

// A Job is one of a round's jobs, with what its script allows it.
type Job struct {
	Round, Number int
	// Threads is those of a search, or the runs at a time of a study.
	Threads   int
	TimeLimit time.Duration
	NodeLimit int64
}

// A report is how far a job is. It is a small file, so that watching many jobs
// is cheap. No proof rests on it.
type report struct {
	Count    int64   `json:"count"` // nodes or runs done
	Share    float64 `json:"share"` // of the job's work, estimated
	Finished int     `json:"finished"`
	Seconds  float64 `json:"seconds"`
	RSS      float64 `json:"rss"`
	Error    string  `json:"error,omitempty"`
}

func (c *Campaign) reportPath(job int) string {
	return filepath.Join(c.roundDir(c.Round), fmt.Sprintf("report-%d.json", job))
}

// Work carries out a job, or what is left of it.
func (c *Campaign) Work(ctx context.Context, job Job) error {
	if job.Round != c.Round || job.Number < 1 || job.Number > c.Jobs {
		return fmt.Errorf("there is no job %d of round %d: %s is at round %d, with %d jobs",
			job.Number, job.Round, c.Dir, c.Round, c.Jobs)
	}
	var latest report
	tell := func(r report) {
		latest = r
		_ = atomicfile.WriteJSON(c.reportPath(job.Number), r) // the work goes on without it
	}
	err := c.workload().do(ctx, job, tell)
	// Slurm signals all of a job's processes, so a plugin may die a moment before we hear.
	if err != nil && sleep(ctx, time.Second) == nil {
		latest.Error = fmt.Sprintf("job %d of round %d failed: %v", job.Number, job.Round, err)
		tell(latest)
	}
	return err
}

// sumReports gives the present round's mean share, longest time, least RSS and first error.
func (c *Campaign) sumReports() (sum report) {
	for job := 1; job <= c.Jobs; job++ {
		var r report
		if data, err := os.ReadFile(c.reportPath(job)); err != nil || json.Unmarshal(data, &r) != nil {
			continue
		}
		sum.Count += r.Count
		sum.Finished += r.Finished
		sum.Share += r.Share / float64(c.Jobs)
		sum.Seconds, sum.Error = max(sum.Seconds, r.Seconds), cmp.Or(sum.Error, r.Error)
		if r.RSS > 0 {
			sum.RSS = min(cmp.Or(sum.RSS, r.RSS), r.RSS)
		}
	}
	return sum
}

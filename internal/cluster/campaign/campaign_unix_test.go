//go:build unix

package campaign

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ccvmin/ccvmin"
	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/config/jobspec"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/plugins"
)

// A cluster stands in for Slurm. Its commands only note how they were called,
// and the test does the jobs' work itself, in any order that it likes.
type cluster struct {
	*testing.T
	bin, dir string
}

const jobs = 3

func newCluster(t *testing.T) cluster {
	c := cluster{T: t, bin: t.TempDir(), dir: filepath.Join(t.TempDir(), "campaign")}
	t.Setenv("PATH", c.bin)
	t.Setenv("SLURM_CLUSTERS", "")
	t.Setenv("SBATCH_CLUSTERS", "")
	c.command("sbatch", "echo 7")
	for _, name := range []string{"squeue", "scancel", "scontrol"} {
		c.command(name, "")
	}
	return c
}

func (c cluster) command(name, body string) {
	script := fmt.Sprintf("#!/bin/sh\necho \"%s $*\" >>\"$PATH/calls\"\n%s\n", name, body)
	c.must(os.WriteFile(filepath.Join(c.bin, name), []byte(script), 0o700))
}

func (c cluster) calls(name string) int {
	text, _ := os.ReadFile(filepath.Join(c.bin, "calls"))
	return strings.Count(string(text), name+" ")
}

func (c cluster) must(err error) {
	c.Helper()
	if err != nil {
		c.Fatal(err)
	}
}

func host() Host { return Host{Registry: plugins.Registry(), Program: "ccvmin", Tell: func(string) {}} }

// open reads the folder afresh, as each job and command does.
func (c cluster) open() *Campaign {
	c.Helper()
	campaign, err := Open(host(), c.dir)
	c.must(err)
	return campaign
}

func problem() framework.Problem {
	spec := synthetic.Default()
	spec.Columns = 5
	generated, _ := spec.Generate()
	return generated
}

// seeded returns a campaign that has its search, and is not started.
func (c cluster) seeded(nodeLimit int64) *Campaign {
	c.Helper()
	settings, err := ccvmin.Settings("", "search.node_limit=1")
	c.must(err)
	var opened *framework.Checkpoint
	settings.Save = func(saved *framework.Checkpoint) { opened = saved }
	_, err = framework.Solve(c.Context(), problem(), settings)
	c.must(err)
	resources := jobspec.Resources{Time: time.Hour, CPUs: 1, Jobs: jobs}
	campaign, err := Plan(host(), c.dir, Terms{Kind: Search, Resources: resources, NodeLimit: nodeLimit})
	c.must(err)
	c.must(campaign.Seed(opened))
	return campaign
}

// round runs some of the present round's jobs, each up to a node limit, and then its merge.
func (c cluster) round(nodeLimit int64, numbers ...int) error {
	c.Helper()
	round := c.open().Round
	for _, number := range numbers {
		c.must(c.open().Work(c.Context(), Job{Round: round, Number: number, Threads: 1, NodeLimit: nodeLimit}))
	}
	return c.open().Merge(c.Context(), round)
}

func (c cluster) want(phase Phase, round int) {
	c.Helper()
	if got := c.open(); got.Phase != phase || got.Round != round {
		c.Fatalf("%s in round %d (%s); want %s in round %d", got.Phase, got.Round, got.Message, phase, round)
	}
}

func (c cluster) result() *framework.Result {
	c.Helper()
	_, result, err := c.open().Result(c.Context())
	c.must(err)
	return result
}

func TestRoundsGoOnUntilTheProof(t *testing.T) {
	c := newCluster(t)
	c.must(c.seeded(0).Start(t.Context()))
	c.want(Queued, 1)
	c.must(c.round(100, 1, 2, 3)) // all run out of time
	c.want(Queued, 2)
	c.must(c.round(0, 3, 1)) // one never starts
	c.want(Queued, 3)
	if c.result().Certified {
		t.Error("it is certified while a part is left")
	}
	c.must(c.round(0, 1, 2, 3))
	c.want(Done, 3)

	settings, err := ccvmin.Settings("")
	c.must(err)
	want, err := framework.Solve(t.Context(), problem(), settings)
	c.must(err)
	if got := c.result(); !got.Certified || got.RSS != want.RSS || c.calls("sbatch") != 2*3 {
		t.Errorf("%s with RSS %v after %d submissions; one run has %v",
			got.Status, got.RSS, c.calls("sbatch"), want.RSS)
	}
	_, err = os.Stat(filepath.Join(c.dir, "result.json"))
	c.must(err)
}

func TestJobsOfAnEarlierRoundChangeNothing(t *testing.T) {
	c := newCluster(t)
	c.must(c.seeded(0).Start(t.Context()))
	c.must(c.round(100, 1))
	c.must(c.open().Merge(t.Context(), 1)) // requeued after it had done its work
	if err := c.open().Work(t.Context(), Job{Round: 1, Number: 1}); err == nil {
		t.Error("a job of round 1 runs in round 2")
	}
	c.want(Queued, 2)
}

func TestIdleRoundsStopACampaignUntilItIsResumed(t *testing.T) {
	c := newCluster(t)
	c.must(c.seeded(0).Start(t.Context()))
	for range mostStalls - 1 {
		c.must(c.round(0))
	}
	if err := c.round(0); err == nil || !strings.Contains(err.Error(), "got nothing done") {
		t.Fatalf("got %v", err)
	}
	c.want(Failed, mostStalls)
	c.must(c.open().Start(t.Context()))
	c.want(Queued, mostStalls+1)
}

func TestAMergeDoesNotUndoACancellation(t *testing.T) {
	c := newCluster(t)
	c.must(c.seeded(0).Start(t.Context()))
	c.must(c.open().Cancel(t.Context()))
	c.must(c.round(100, 1))
	c.want(Cancelled, 1)
	if c.calls("scancel") != 2 {
		t.Errorf("scancel was called %d times", c.calls("scancel"))
	}
}

func TestStartingAgainSubmitsNothingWhileJobsAreAtWork(t *testing.T) {
	c := newCluster(t)
	c.must(c.seeded(0).Start(t.Context()))
	c.command("squeue", fmt.Sprintf("echo '%s|RUNNING|None'", c.open().Name))
	c.must(c.open().Start(t.Context()))
	status, err := c.open().Status(t.Context())
	if c.want(Queued, 1); err != nil || status.Running != 1 || c.calls("sbatch") != 2 {
		t.Errorf("%+v, %v, after %d submissions", status, err, c.calls("sbatch"))
	}
}

func TestARefusedRoundIsWithdrawnAndKept(t *testing.T) {
	c := newCluster(t)
	c.command("sbatch", "echo 'too many jobs' >&2; exit 1")
	err := c.seeded(0).Start(t.Context())
	if c.want(Ready, 1); !strings.Contains(fmt.Sprint(err), "too many jobs") || c.calls("scancel") != 1 {
		t.Errorf("got %v, after %d cancellations", err, c.calls("scancel"))
	}
}

func TestTheNodeLimitEndsACampaign(t *testing.T) {
	c := newCluster(t)
	c.must(c.seeded(30).Start(t.Context()))
	c.must(c.round(10, 1, 2, 3))
	if c.want(Done, 1); c.result().Status != framework.StatusNodeLimit || c.result().Certified {
		t.Errorf("status %s", c.result().Status)
	}
}

func TestADamagedOrForeignFolderIsRefused(t *testing.T) {
	for want, files := range map[string]map[string]string{
		"holds other files":   {"notes.txt": ""},
		"is damaged":          {stateFile: "{"},
		"missing or out of":   {stateFile: `{"version": 1}`},
		"from a later ccvmin": {stateFile: `{"version": 2}`},
	} {
		dir := t.TempDir()
		for name, text := range files {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		if _, err := Plan(host(), dir, Terms{Kind: Search}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

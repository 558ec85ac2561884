package e2e

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/cluster/campaign"
	"github.com/ccvmin/ccvmin/internal/testenv"
)

// onSlurm returns a folder whose name needs every kind of quoting. The tests
// submit and kill jobs, so they do not take any Slurm that they find.
func onSlurm(t *testing.T, name string) string {
	t.Helper()
	testenv.Need(t, os.Getenv("CCVMIN_TEST_SLURM") != "", "the Slurm of .ci/slurm, and CCVMIN_TEST_SLURM=1")
	dir := filepath.Join(t.TempDir(), name+` it's "$(odd)";`)
	if err := os.Mkdir(dir, 0o777); err != nil {
		t.Fatal(err)
	}
	return dir
}

func statusOf(t *testing.T, folder string) (s campaign.Status) {
	t.Helper()
	if err := json.Unmarshal([]byte(run(t, "", "ccvmin", "slurm", "status", folder, "--json")), &s); err != nil {
		t.Fatal(err)
	}
	return s
}

// midway waits until one of these jobs of the first array has saved some work, but not all. It
// returns that job's number and Slurm ID. On a busy disk a job may end before its second save.
func midway(t *testing.T, folder string, jobs ...int) (job int, id string) {
	t.Helper()
	eventually(t, "a job has saved some work", func() bool {
		finished := 0
		for _, job = range jobs {
			var report struct{ Count, Finished int }
			data, _ := os.ReadFile(filepath.Join(folder, "round-1", fmt.Sprintf("report-%d.json", job)))
			if json.Unmarshal(data, &report) == nil && report.Count > 0 && report.Finished == 0 {
				return true
			}
			finished += report.Finished
		}
		if finished == len(jobs) {
			t.Fatalf("the jobs %v ended too soon", jobs)
		}
		return false
	})
	// The IDs are padded on the left, so they sort as numbers.
	arrays := slices.Sorted(strings.Lines(run(t, "", "squeue", "--noheader", "--format=%.20F", "--name="+statusOf(t, folder).Name)))
	return job, fmt.Sprintf("%s_%d", strings.TrimSpace(arrays[0]), job-1)
}

// These make a search last long enough to meddle with, and for jobs of two seconds to run out of time.
const slowProblem, slow = "-m 200 -n 7 --seed 5 --snr 36", "--set=search.kernel=go"

func wantOptimum(t *testing.T, output string, want framework.Result) {
	t.Helper()
	if got := parse(t, output); !got.Certified || got.RSS != want.RSS {
		t.Errorf("%s with RSS %v; one run has %v", got.Status, got.RSS, want.RSS)
	}
}

func TestSlurmOutlivesKilledAndPreemptedJobs(t *testing.T) {
	dir, data := onSlurm(t, "kill"), generate(t, slowProblem)
	config := "[slurm]\npartition = 'other'\naccount = 'lab'\ntime = '00:10:00'\ncpus = 1\njobs = 6\noptions = ['--comment=two words']\n"
	if err := os.WriteFile(filepath.Join(dir, "my.toml"), []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	command, folder := []string{"ccvmin", "solve", data, "--json", "--config=my.toml", slow, "--slurm"}, filepath.Join(dir, "data.slurm")
	// sbatch would prefer these to the script's directives.
	t.Setenv("SBATCH_ACCOUNT", "wrong")
	t.Setenv("SBATCH_PARTITION", "main")
	t.Setenv("SBATCH_TIMELIMIT", "5")
	t.Setenv("SBATCH_MEM_PER_CPU", "1")
	t.Setenv("SBATCH_NO_REQUEUE", "1")
	run(t, dir, append(command, "--detach")...)
	_, killed := midway(t, folder, 1, 3) // the first array ends with job 4
	if got := run(t, "", "squeue", "--noheader", "--format=%P %a %l %m %k", "--jobs="+killed); got != "other lab 10:00 2304M two words\n" {
		t.Errorf("the job has %q", got)
	}
	run(t, "", "scancel", "--full", "--signal=KILL", killed)
	part, preempted := midway(t, folder, 2, 4)
	run(t, "", "scontrol", "requeue", preempted)
	// Nobody watches, so the merge job has to submit the rest.
	eventually(t, "all is done", func() bool { return statusOf(t, folder).Phase == campaign.Done })
	if rounds := statusOf(t, folder).Round; rounds != 2 {
		t.Errorf("%d rounds", rounds)
	}
	if second := merged(t, filepath.Join(folder, "round-1", fmt.Sprintf("part-%d.ckpt", part))); strings.Contains(fmt.Sprint(second.Warnings), "unfinished") {
		t.Error("the preempted job did not finish its part")
	}
	want := solve(t, data)
	written, _ := os.ReadFile(filepath.Join(folder, "result.json"))
	wantOptimum(t, string(written), want)
	wantOptimum(t, run(t, dir, append(command, "--out=paired.csv")...), want)
	if posted, _ := os.ReadDir(filepath.Join(folder, "best")); len(posted) != 1 {
		t.Errorf("the shared fits are %v", posted)
	}
}

func TestSlurmCanBeLeftCancelledAndPickedUp(t *testing.T) {
	folder, data := filepath.Join(onSlurm(t, `100%j \`), "work"), generate(t, slowProblem)
	// Compute nodes may not submit here, so the watcher has to step in.
	bin := t.TempDir()
	sbatch, _ := exec.LookPath("sbatch")
	wrapper := "#!/bin/sh\n[ -z \"$SLURM_JOB_ID\" ] || { echo not from a node >&2; exit 1; }\nexec " + sbatch + " \"$@\"\n"
	if err := os.WriteFile(filepath.Join(bin, "sbatch"), []byte(wrapper), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", bin+":"+os.Getenv("PATH"))
	b := startUntil(t, "submitted", "solve", data, "--json", slow, "--slurm", "--slurm-dir", folder, "--set=slurm.jobs=2")
	midway(t, folder, 1, 2)
	if code := b.signalGroup(t, syscall.SIGINT); code != 130 || parse(t, b.stdout.String()).Status != framework.StatusIncomplete {
		t.Errorf("exit status %d with %s", code, &b.stdout)
	}
	run(t, "", "ccvmin", "slurm", "cancel", folder)
	eventually(t, "the jobs are gone", func() bool { return statusOf(t, folder).Empty() })
	if s := statusOf(t, folder); s.Phase != campaign.Cancelled || s.Count == 0 {
		t.Errorf("after cancelling: %+v", s)
	}
	wantOptimum(t, run(t, "", "ccvmin", "slurm", "resume", folder, "--json", "--set=slurm.time=2s"), solve(t, data))
	log, _ := os.ReadFile(filepath.Join(folder, "round-2", "merge.log"))
	if !strings.Contains(string(log), "not from a node") {
		t.Errorf("the jobs of round 2 did not run out of time, or its merge was not refused: %q", log)
	}
}

// rows returns a study's results without the columns that depend on time.
func rows(t *testing.T, folder string) [][]string {
	t.Helper()
	data, _ := os.ReadFile(filepath.Join(folder, "results.csv"))
	records, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil || len(records) < 2 {
		t.Fatalf("%v in %q", err, data)
	}
	for _, name := range []string{"seconds", "cpu_seconds", "primal_integral"} {
		column := slices.Index(records[0], name)
		for _, record := range records {
			record[column] = ""
		}
	}
	return records
}

func TestSlurmStudyHasTheRowsOfALocalOne(t *testing.T) {
	dir := onSlurm(t, "study")
	study := `[slurm]
jobs = 5
[[instances]]
n = [5, 6]
seeds = 50
[[instances]]
files = ["*.csv"]
[[variant]]
grid = { "select.use" = ["best-first", "depth-first"] }
`
	if err := os.WriteFile(filepath.Join(dir, "s.toml"), []byte(study), 0o600); err != nil {
		t.Fatal(err)
	}
	run(t, dir, "ccvmin", "generate", "-n", "3", "--out", "real data.csv")
	command := []string{"ccvmin", "study", "run", "s.toml", "--out", "on slurm", "--slurm"}
	run(t, dir, append(command, "--detach")...)
	_, killed := midway(t, filepath.Join(dir, "on slurm", "slurm"), 1)
	run(t, "", "scancel", "--full", "--signal=KILL", killed)
	run(t, dir, command...)
	run(t, dir, "ccvmin", "study", "run", "s.toml", "--out", "here", "--jobs=2")
	if got, want := rows(t, filepath.Join(dir, "on slurm")), rows(t, filepath.Join(dir, "here")); !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got\n%q\nwant\n%q", got, want)
	}
	if s := statusOf(t, filepath.Join(dir, "on slurm")); s.Round != 2 || s.Phase != campaign.Done {
		t.Errorf("got %+v", s)
	}
}

func TestSlurmFaults(t *testing.T) {
	onSlurm(t, "")
	runScripts(t, "slurm-*")
}

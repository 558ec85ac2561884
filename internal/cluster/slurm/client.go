package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Installed returns an error that names the first of Slurm's commands that is missing.
func Installed() error {
	for _, name := range []string{"sbatch", "squeue", "scancel", "scontrol"} {
		if _, err := exec.LookPath(name); err != nil {
			return fmt.Errorf("there is no Slurm here: %s is not on PATH", name)
		}
	}
	return nil
}

// patience is how long one of Slurm's commands may take.
const patience = 3 * time.Minute

// A Site says where jobs are, and whose.
type Site struct {
	// Cluster is "" for the local one.
	Cluster string `json:"cluster"`
	User    int    `json:"user"`
}

// arguments adds the cluster to the arguments of any of Slurm's commands.
func (s Site) arguments(args ...string) []string {
	if s.Cluster == "" {
		return args
	}
	return append([]string{"--clusters=" + s.Cluster}, args...)
}

// ask runs one of Slurm's commands for the site's cluster.
func (s Site) ask(ctx context.Context, name string, args ...string) (string, error) {
	env, _ := environment(nil)
	return command(ctx, "", env, name, s.arguments(args...))
}

func command(ctx context.Context, dir string, env []string, name string, args []string) (string, error) {
	limited, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	var stderr strings.Builder
	cmd := exec.CommandContext(limited, name, args...)
	cmd.Dir, cmd.Env = dir, env
	cmd.Stderr, cmd.WaitDelay = &stderr, time.Second
	out, err := cmd.Output()
	switch {
	case err == nil:
		return string(out), nil
	case ctx.Err() != nil:
		return "", ctx.Err()
	case limited.Err() != nil:
		return "", fmt.Errorf("%s gave no answer in %v", name, patience)
	}
	return "", fmt.Errorf("%s failed: %s", name, cmp.Or(strings.TrimSpace(stderr.String()), err.Error()))
}

const usualArraySize = 1001

var arrayLimits = regexp.MustCompile(`(?im)(?:^MaxArraySize\s*=\s*|\bmax_array_tasks=)(\d+)`)

// arraySize returns the most jobs in an array, or 0 if arrays are turned off.
func (s Site) arraySize(ctx context.Context) (int, error) {
	config, err := s.ask(ctx, "scontrol", "show", "config")
	var limits []int
	for _, match := range arrayLimits.FindAllStringSubmatch(config, -1) {
		if limit, err := strconv.Atoi(match[1]); err == nil {
			limits = append(limits, limit)
		}
	}
	if limits == nil {
		return usualArraySize, err
	}
	return slices.Min(limits), nil
}

// A Queue counts the jobs of a name that Slurm still holds.
type Queue struct {
	Running int `json:"running"`
	Waiting int `json:"waiting"`
	Merges  int `json:"merges"`
	// Reason is why some job waits.
	Reason string `json:"reason,omitempty"`
}

// Empty reports whether all jobs have ended.
func (q Queue) Empty() bool { return q.Running+q.Waiting+q.Merges == 0 }

// Jobs looks up the batches of a name. Names, unlike IDs, also find a job whose
// submitter died before it could note anything down.
func (s Site) Jobs(ctx context.Context, name string) (q Queue, err error) {
	// Without a user, the controller would send every job that it holds.
	out, err := s.ask(ctx, "squeue", "--noheader", "--all", "--array", "--user="+strconv.Itoa(s.User),
		"--name="+name+","+name+mergeSuffix, "--format=%j|%T|%r")
	for line := range strings.Lines(out) {
		switch fields := strings.SplitN(strings.TrimSpace(line), "|", 3); {
		case len(fields) < 3:
		case fields[0] != name:
			q.Merges++
		case fields[1] == "RUNNING" || fields[1] == "COMPLETING":
			q.Running++
		default:
			q.Waiting, q.Reason = q.Waiting+1, strings.TrimPrefix(fields[2], "None")
		}
	}
	return q, err
}

// Cancel ends the batches of a name. The merge goes first, or it would start.
func (s Site) Cancel(ctx context.Context, name string) error {
	_, first := s.ask(ctx, "scancel", "--name="+name+mergeSuffix)
	_, second := s.ask(ctx, "scancel", "--name="+name)
	return errors.Join(first, second)
}

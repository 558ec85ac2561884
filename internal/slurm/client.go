package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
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

func command(ctx context.Context, dir, name string, args ...string) (string, error) {
	limited, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	var stderr strings.Builder
	cmd := exec.CommandContext(limited, name, args...)
	cmd.Dir, cmd.Stderr, cmd.WaitDelay = dir, &stderr, time.Second
	// The user's filters would hide jobs, and a job would take an inherited index for its own.
	cmd.Env = slices.DeleteFunc(os.Environ(), unwanted.MatchString)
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

var unwanted = regexp.MustCompile(`^(SQUEUE_|SCANCEL_|SLURM_ARRAY_|SBATCH_(WAIT|ARRAY_INX)=)`)

const usualArraySize = 1001

var arrayLimits = regexp.MustCompile(`(?im)(?:^MaxArraySize\s*=\s*|\bmax_array_tasks=)(\d+)`)

// arraySize returns the most jobs in an array, or 0 if arrays are turned off.
func arraySize(ctx context.Context) (int, error) {
	config, err := command(ctx, "", "scontrol", "show", "config")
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
func Jobs(ctx context.Context, name string) (q Queue, err error) {
	out, err := command(ctx, "", "squeue", "--noheader", "--all", "--array", "--name="+name+","+name+mergeSuffix, "--format=%j|%T|%r")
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
func Cancel(ctx context.Context, name string) error {
	_, first := command(ctx, "", "scancel", "--name="+name+mergeSuffix)
	_, second := command(ctx, "", "scancel", "--name="+name)
	return errors.Join(first, second)
}

package slurm

import (
	"cmp"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/internal/config/jobspec"
)

// misleading matches the variables that none of Slurm's commands may see. The
// user's filters would hide jobs, a job would take an inherited index for its
// own, and the cluster is always named outright.
var misleading = regexp.MustCompile(
	`^(SQUEUE_.*|SCANCEL_.*|SLURM_ARRAY_.*|SBATCH_WAIT|SBATCH_ARRAY_INX|(SBATCH|SLURM)_CLUSTERS)$`)

// overriders lists, for each directive of a script, the variables that sbatch would prefer to it.
var overriders = map[string][]string{
	"account":       {"SBATCH_ACCOUNT"},
	"cpus-per-task": {"SBATCH_TRES_PER_TASK"},
	"mem":           {"SBATCH_MEM_PER_NODE", "SBATCH_MEM_PER_CPU", "SBATCH_MEM_PER_GPU"},
	"open-mode":     {"SBATCH_OPEN_MODE"},
	"output":        {"SBATCH_OUTPUT", "SBATCH_ERROR"},
	"partition":     {"SBATCH_PARTITION"},
	"requeue":       {"SBATCH_REQUEUE", "SBATCH_NO_REQUEUE"},
	"time":          {"SBATCH_TIMELIMIT"},
}

// environment returns this process's variables without those that would mislead
// Slurm or override one of the directives, and the names of those.
func environment(directives []string) (kept, withheld []string) {
	var overriding []string
	for _, directive := range directives {
		option, _, _ := strings.Cut(directive, "=")
		overriding = append(overriding, overriders[option]...)
	}
	for _, variable := range os.Environ() {
		name, _, _ := strings.Cut(variable, "=")
		if misleading.MatchString(name) || slices.Contains(overriding, name) {
			withheld = append(withheld, name)
		} else {
			kept = append(kept, variable)
		}
	}
	return kept, withheld
}

// AmbientCluster returns the cluster to which the environment would send a job,
// or "" for the local one.
func AmbientCluster() (string, error) {
	// In this order sbatch prefers them.
	name := cmp.Or(os.Getenv("SLURM_CLUSTERS"), os.Getenv("SBATCH_CLUSTERS"))
	if err := jobspec.CheckCluster(name); err != nil {
		return "", fmt.Errorf("SLURM_CLUSTERS or SBATCH_CLUSTERS is %q, so set slurm.cluster: %w", name, err)
	}
	return name, nil
}

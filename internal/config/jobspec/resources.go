// Package jobspec reads the [slurm] table. It knows nothing of running jobs, so
// a program that only loads a configuration links none of that.
package jobspec

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/config/tomlfile"
)

// Resources are the keys of the [slurm] table.
type Resources struct {
	Cluster   string        `json:"cluster"`
	Partition string        `json:"partition"`
	Account   string        `json:"account"`
	Time      time.Duration `json:"time_nanoseconds"` // of one job
	CPUs      int           `json:"cpus"`             // of one job
	Jobs      int           `json:"jobs"`
	// Options are further arguments of sbatch.
	Options []string `json:"options"`
}

// MaxJobs is the most jobs in a batch.
const MaxJobs = 10_000

// Valid reports whether stored resources can go into a script.
func (r Resources) Valid() bool {
	return r.Time > 0 && r.CPUs > 0 && r.Jobs > 0 && nameForm.MatchString(r.Partition+r.Account) &&
		CheckCluster(r.Cluster) == nil
}

// ReadResources checks a [slurm] table, which may be nil, and adds the defaults.
func ReadResources(table *tomlfile.Node) (Resources, error) {
	r := Resources{Time: time.Hour, CPUs: 1, Jobs: 16}
	if table == nil {
		return r, nil
	}
	err := table.Only("[slurm]", "cluster", "partition", "account", "time", "cpus", "jobs", "options")
	if err != nil {
		return r, err
	}
	for _, key := range table.Keys() {
		switch given := table.Table[key]; key {
		case "cluster":
			r.Cluster, err = readCluster(given.Value)
		case "partition":
			r.Partition, err = readName(given.Value)
		case "account":
			r.Account, err = readName(given.Value)
		case "time":
			r.Time, err = readTime(given.Value)
		case "cpus":
			r.CPUs, err = readCount(given.Value, 4096)
		case "jobs":
			r.Jobs, err = readCount(given.Value, MaxJobs)
		case "options":
			r.Options, err = readOptions(given)
		}
		if err != nil {
			return r, table.Table[key].Errorf("slurm.%s: %w", key, err)
		}
	}
	return r, nil
}

// A name goes into a directive as it is.
var nameForm = regexp.MustCompile(`^[\pL\pN_.,:@+/-]*$`)

func readName(v framework.Value) (string, error) {
	if v.Type() == framework.IntType {
		return v.String(), nil
	}
	if v.Type() != framework.TextType || !nameForm.MatchString(v.Text()) {
		return "", errors.New("expected a name, without spaces or quotes")
	}
	return v.Text(), nil
}

func readCluster(v framework.Value) (string, error) {
	name, err := readName(v)
	if err != nil {
		return "", err
	}
	return name, CheckCluster(name)
}

// CheckCluster returns an error unless a name is that of one cluster, or "".
func CheckCluster(name string) error {
	if name == "all" || strings.Contains(name, ",") || !nameForm.MatchString(name) {
		return errors.New("expected the name of one cluster, " +
			"since a merge job must be where the jobs are that it follows")
	}
	return nil
}

func readCount(v framework.Value, most float64) (int, error) {
	v, err := framework.Option{Default: framework.Int(1), Min: 1, Max: most}.Accept(v)
	return int(v.Int()), err
}

// Slurm's form with one colon is left out: it means minutes and seconds, which few expect.
var clockForm = regexp.MustCompile(`^(?:(\d{1,4})-)?(\d{1,5}):(\d\d):(\d\d)$`)

func readTime(v framework.Value) (time.Duration, error) {
	text := v.Text()
	if clock := clockForm.FindStringSubmatch(text); clock != nil {
		days, _ := strconv.Atoi("0" + clock[1])
		hours, _ := strconv.Atoi(clock[2])
		text = fmt.Sprintf("%dh%sm%ss", 24*days+hours, clock[3], clock[4])
	}
	limit, err := time.ParseDuration(text)
	if err != nil || limit < time.Second {
		return 0, errors.New(`expected a second or more, as in "30m", "12h" or "1-12:00:00"`)
	}
	return limit, nil
}

// reserved are the options of sbatch on which finding and chaining the jobs
// relies, each with the key of [slurm] that stands for it, if there is one.
var reserved = []struct{ option, key string }{
	{"clusters", "cluster"}, {"time", "time"}, {"cpus-per-task", "cpus"},
	{"job-name", ""}, {"array", ""}, {"dependency", ""}, {"chdir", ""}, {"workdir", ""},
	{"output", ""}, {"wait", ""}, {"wrap", ""},
}

// checkOption refuses a reserved option under any name: sbatch also takes the start of one.
func checkOption(name string) error {
	for _, r := range reserved {
		switch {
		case !strings.HasPrefix(r.option, name):
		case r.key != "":
			return fmt.Errorf("--%s is not available; set slurm.%s in its place", name, r.key)
		default:
			return fmt.Errorf("--%s is not available, as ccvmin sets --%s or relies on its default", name, r.option)
		}
	}
	return nil
}

// AdoptClusterOption turns --cluster=NAME, which the first release let into
// stored Options, into Cluster.
func (r *Resources) AdoptClusterOption() {
	var others []string
	for _, option := range r.Options {
		if name, found := strings.CutPrefix(option, "--cluster="); found && CheckCluster(name) == nil {
			r.Cluster = name
		} else {
			others = append(others, option)
		}
	}
	r.Options = others
}

func readOptions(given *tomlfile.Node) (options []string, err error) {
	for _, item := range given.Items() {
		option, long := strings.CutPrefix(item.Value.Text(), "--")
		name, _, _ := strings.Cut(option, "=")
		if !long || name == "" || strings.ContainsAny(name, " \t") {
			return nil, errors.New(`expected a list of sbatch's long options, such as ["--qos=long", "--mem=2G"]`)
		}
		if err := checkOption(name); err != nil {
			return nil, err
		}
		options = append(options, item.Value.Text())
	}
	return options, nil
}

// Format returns the table as TOML.
func (r Resources) Format() string {
	options := make([]string, len(r.Options))
	for i, option := range r.Options {
		options[i] = framework.Text(option).String()
	}
	return fmt.Sprintf("[slurm]\ncluster = %s\npartition = %s\naccount = %s\n"+
		"time = %s\ncpus = %d\njobs = %d\noptions = [%s]\n",
		framework.Text(r.Cluster), framework.Text(r.Partition), framework.Text(r.Account),
		framework.Duration(r.Time), r.CPUs, r.Jobs, strings.Join(options, ", "))
}

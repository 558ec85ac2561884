// Package slurm writes batch scripts and drives Slurm's commands.
package slurm

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/tomlfile"
)

// Resources are the keys of the [slurm] table.
type Resources struct {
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
	return r.Time > 0 && r.CPUs > 0 && r.Jobs > 0 && nameForm.MatchString(r.Partition+r.Account)
}

// ReadResources checks a [slurm] table, which may be nil, and adds the defaults.
func ReadResources(table *tomlfile.Node) (Resources, error) {
	r := Resources{Time: time.Hour, CPUs: 1, Jobs: 16}
	if table == nil {
		return r, nil
	}
	err := table.Only("[slurm]", "partition", "account", "time", "cpus", "jobs", "options")
	if err != nil {
		return r, err
	}
	for _, key := range table.Keys() {
		switch given := table.Table[key]; key {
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

// reserved are the options of sbatch on which finding and chaining the jobs relies.
var reserved = strings.Fields("job-name array dependency chdir output wait wrap clusters time cpus-per-task")

func readOptions(given *tomlfile.Node) (options []string, err error) {
	for _, item := range given.Items() {
		option, long := strings.CutPrefix(item.Value.Text(), "--")
		name, _, _ := strings.Cut(option, "=")
		if !long || name == "" || strings.ContainsAny(name, " \t") {
			return nil, errors.New(`expected a list of sbatch's long options, such as ["--qos=long", "--mem=2G"]`)
		}
		if slices.Contains(reserved, name) {
			return nil, fmt.Errorf("--%s is not available, as ccvmin sets it or relies on its default", name)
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
	return fmt.Sprintf("[slurm]\npartition = %s\naccount = %s\ntime = %s\ncpus = %d\njobs = %d\noptions = [%s]\n",
		framework.Text(r.Partition), framework.Text(r.Account), framework.Duration(r.Time), r.CPUs, r.Jobs, strings.Join(options, ", "))
}

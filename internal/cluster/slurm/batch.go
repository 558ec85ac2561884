// Package slurm writes batch scripts and drives Slurm's commands.
package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/config/jobspec"
)

// A Batch is a number of like jobs, and a merge that runs when all have ended,
// however they ended.
type Batch struct {
	jobspec.Resources
	// Site is where the jobs go.
	Site Site
	// MemoryMB, unless 0, is what a job needs. A request among the Options wins.
	MemoryMB int
	// Name is the jobs' name, by which Jobs and Cancel find them.
	Name string
	// Dir is for the scripts and logs. The commands run there, or in WorkDir if that is set.
	Dir, WorkDir string
	// Work is a job's command, to which its number from 1 is appended.
	Work, Merge []string
}

const (
	workScript  = "work.sh"
	mergeScript = "merge.sh"
	mergeSuffix = "-merge"
)

// script keeps paths out of the directives, which have no sound quoting.
func (b Batch) script(log string, limit time.Duration, command string) string {
	prelude := ""
	if strings.ContainsAny(b.Dir, `%\`) { // Slurm would take the folder's name for a pattern
		name := strings.Replace(log, "%j", `"$SLURM_JOB_ID"`, 1)
		prelude = fmt.Sprintf("exec >>%s/%s 2>&1\n", display.ShellWords(b.Dir), name)
		log = "/dev/null"
	}
	if b.WorkDir != "" {
		prelude += "cd " + display.ShellWords(b.WorkDir) + " || exit\n"
	}
	directives := strings.Join(b.directives(log, limit), "\n#SBATCH --")
	return fmt.Sprintf("#!/bin/sh\n#SBATCH --%s\n%sexec %s\n", directives, prelude, command)
}

func (b Batch) directives(log string, limit time.Duration) []string {
	minutes := (limit + time.Minute - 1) / time.Minute
	directives := []string{fmt.Sprintf("time=%02d:%02d:00", minutes/60, minutes%60), "nodes=1", "ntasks=1",
		"cpus-per-task=" + strconv.Itoa(b.CPUs), "output=" + log, "open-mode=append", "requeue"}
	if b.Partition != "" {
		directives = append(directives, "partition="+b.Partition)
	}
	if b.Account != "" {
		directives = append(directives, "account="+b.Account)
	}
	if b.requestsMemory() {
		directives = append(directives, fmt.Sprintf("mem=%dM", b.MemoryMB))
	}
	return directives
}

var memoryOption = regexp.MustCompile(`^--mem(=|-per)`)

func (b Batch) requestsMemory() bool {
	return b.MemoryMB > 0 && !slices.ContainsFunc(b.Options, memoryOption.MatchString)
}

// environment returns sbatch's variables, and the names of those that are kept
// from it so that the scripts' directives hold.
func (b Batch) environment() (kept, withheld []string) { return environment(b.directives("", b.Time)) }

// A file is a script with its name.
type file struct{ name, text string }

// scripts returns both. The first one's argument is the number of its array's first job.
func (b Batch) scripts() []file {
	return []file{
		{workScript, b.script("job-%j.log", b.Time,
			display.ShellWords(b.Work...)+` "$(($1 + ${SLURM_ARRAY_TASK_ID:-0}))"`)},
		{mergeScript, b.script("merge.log", min(b.Time, time.Hour), display.ShellWords(b.Merge...))},
	}
}

// submit passes the arguments of each sbatch to a function that returns the job's ID.
// It uses as many arrays as their size limit requires; at 0 it uses plain jobs.
func (b Batch) submit(arraySize int, sbatch func(args []string) (string, error)) error {
	arguments := func(name string, rest ...string) []string {
		return b.Site.arguments(slices.Concat(b.Options, []string{"--parsable", "--job-name=" + name}, rest)...)
	}
	dependency := "--dependency=afterany"
	for first := 1; first <= b.Jobs; first += max(arraySize, 1) {
		var array []string
		if arraySize > 0 {
			array = []string{fmt.Sprint("--array=0-", min(arraySize-1, b.Jobs-first))}
		}
		id, err := sbatch(arguments(b.Name, append(array, workScript, strconv.Itoa(first))...))
		if err != nil {
			return err
		}
		dependency += ":" + id
	}
	_, err := sbatch(arguments(b.Name+mergeSuffix, dependency, mergeScript))
	return err
}

// Submit writes the scripts and submits all the jobs, or none. It passes notes for the user to tell.
func (b Batch) Submit(ctx context.Context, tell func(line string)) error {
	err := b.submitOnce(ctx)
	// A cluster that does not count memory lists 1 MB for each node, and refuses every request.
	if err != nil && b.requestsMemory() && strings.Contains(err.Error(), "Memory specification can not be satisfied") {
		tell(fmt.Sprintf("note: no node offers the %d MB that search.memory_limit_mb may need, "+
			"so the jobs ask for no memory", b.MemoryMB))
		b.MemoryMB = 0
		return b.submitOnce(ctx)
	}
	return err
}

func (b Batch) submitOnce(ctx context.Context) error {
	size, err := b.Site.arraySize(ctx)
	if err != nil {
		return err
	}
	for _, script := range b.scripts() {
		if err := atomicfile.WriteBytes(filepath.Join(b.Dir, script.name), []byte(script.text)); err != nil {
			return err
		}
	}
	env, _ := b.environment()
	err = b.submit(size, func(args []string) (string, error) {
		out, err := command(ctx, b.Dir, env, "sbatch", args)
		id := jobID.FindStringSubmatch(out)
		if id == nil {
			return "", cmp.Or(err, fmt.Errorf("sbatch printed no job ID, but %q", out))
		}
		return id[1], err
	})
	if err != nil {
		_, undone := b.Site.ask(context.WithoutCancel(ctx), "scancel", "--name="+b.Name)
		return errors.Join(err, undone)
	}
	return nil
}

// Some sites' sbatch prints further lines.
var jobID = regexp.MustCompile(`(?m)^(\d+)(;.*)?$`)

// Describe returns the scripts and commands that Submit would use. It needs no
// Slurm, and then assumes the usual limit on an array's size.
func (b Batch) Describe(ctx context.Context) string {
	var out strings.Builder
	for _, script := range b.scripts() {
		fmt.Fprintf(&out, "# ---- %s\n%s\n", script.name, script.text)
	}
	size, err := b.Site.arraySize(ctx)
	if err != nil {
		size = usualArraySize
	}
	fmt.Fprintf(&out, "# ---- commands\ncd %s\n", display.ShellWords(b.Dir))
	if _, withheld := b.environment(); len(withheld) > 0 {
		fmt.Fprintf(&out, "unset %s\n", display.ShellWords(withheld...))
	}
	count := 0
	_ = b.submit(size, func(args []string) (string, error) { // which never fails
		count++
		fmt.Fprintf(&out, "sbatch %s  # prints ID%d\n", display.ShellWords(args...), count)
		return fmt.Sprint("ID", count), nil
	})
	return out.String()
}

// LastWords returns the last line that a job in a folder logged, with its file, or "".
func LastWords(dir string) string {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), ".log") {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		data, _ := os.ReadFile(path)
		if text := strings.TrimSpace(string(data)); text != "" {
			return fmt.Sprintf("%s ends: %s", path, text[strings.LastIndex(text, "\n")+1:])
		}
	}
	return ""
}

package study

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"time"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/build"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
)

// A job is what goes to a worker with a blank record, and comes back filled in.
type job struct {
	Record  *Record
	Depends []string
	Code    Code
}

// Work is the body of a worker process. It reads jobs, runs each, and writes it
// back. Runs get a process of their own so that a crash costs one run. It ends
// when its input does, even in the middle of a run, so it cannot outlive a study
// that was killed.
func Work(registry *framework.Registry, in io.Reader, out io.Writer) error {
	program, err := ownChecksum()
	if err != nil {
		return err
	}
	jobs := make(chan *job)
	go func() {
		for decoder := json.NewDecoder(in); ; {
			next := new(job)
			if decoder.Decode(next) != nil || next.Record == nil {
				os.Exit(0)
			}
			jobs <- next
		}
	}()
	sums := checksums{}
	for {
		work := <-jobs
		began := time.Now()
		files, err := work.run(registry)
		if err != nil {
			work.Record.Status = StatusCrashed
			work.Record.Certified = false
			work.Record.Message = err.Error()
		}
		work.Code = sums.describe(program, files, began)
		line, err := json.Marshal(work)
		if err != nil {
			return err
		}
		// The mark tells the record from whatever a plugin has printed.
		if _, err := io.WriteString(out, recordMark+string(line)+"\n"); err != nil {
			return err
		}
	}
}

const recordMark = "\x1erecord "

// run fills in the record, and returns the files that it depends on.
func (j *job) run(registry *framework.Registry) ([]string, error) {
	declared, err := declaredFiles(j.Record.Config, j.Depends)
	if err != nil {
		return nil, err
	}
	var plugins launches
	err = j.Record.run(plugins.watch(*registry))
	return append(declared, plugins.loadedFiles()...), err
}

func (r *Record) run(registry *framework.Registry) error {
	p, err := prepare(r.Instance, Variant{Config: r.Config, Given: r.Given, MostlyRight: r.MostlyRight}, registry)
	if err != nil {
		return err
	}
	r.Config = p.settings.Config
	began := build.CPUTime()
	result, err := framework.Solve(context.Background(), p.problem, p.settings)
	if errors.Is(err, framework.ErrRefuted) { // a finding, which another try would only repeat
		r.Message = err.Error()
	} else if err != nil {
		return err
	}
	r.CPUSeconds = (build.CPUTime() - began).Seconds()
	r.take(result, p.truth)
	if r.Verify && err == nil && len(r.Config.Bounds) > 0 {
		return r.verify(p, result)
	}
	return nil
}

// verify solves the problem again with cross-checks, which would spoil the timed
// run. Nothing of this one is kept but a wrong answer, so it may guard what was planted.
func (r *Record) verify(p prepared, timed *framework.Result) error {
	p.settings.Verify = true
	p.settings.Config.Search.SkipRivals = false // a rival may refute the proof
	p.settings.Known.Assignment = timed.Assignment
	if p.truth != nil {
		p.settings.Known.Fits = p.truth.Fits
	}
	_, err := framework.Solve(context.Background(), p.problem, p.settings)
	if !errors.Is(err, framework.ErrWrongAnswer) {
		return err
	}
	r.Status = framework.StatusFailed
	r.Certified = false
	r.LowerBound = 0
	r.Message = err.Error()
	return nil
}

// take copies a result, and scores it if something was planted.
func (r *Record) take(result *framework.Result, truth *synthetic.Truth) {
	for _, plugin := range result.Plugins {
		r.CPUSeconds += plugin.CPUSeconds
	}
	r.Status = result.Status
	r.Certified = result.Certified
	r.LowerBound = result.LowerBound
	r.TSS = result.TSS
	r.RSS = result.RSS
	r.Objective = result.Objective
	r.Fits = result.Fits
	r.Nodes = result.Nodes
	r.Seconds = result.Seconds
	r.Trace = result.Trace
	r.Plugins = result.Plugins
	r.StartupSeconds = result.StartupSeconds
	r.Counters = result.Counters
	r.DependsOn = result.DependsOn
	if result.Counts != nil {
		r.Chosen, r.Evidence = len(result.Assignment)-len(result.LeftOut.Rows), result.Evidence
	}
	if own := result.Unpolished; own != nil {
		r.RSS = own.RSS
		r.Objective = own.Objective
		r.Fits = own.Fits
		r.Trace = []framework.Improvement{{Seconds: r.Seconds, RSS: own.RSS, Objective: own.Objective}}
	}
	if result.Averaged != nil {
		r.Fits = result.Averaged.Fits
	}
	if truth != nil {
		r.Error = new(truth.Error(r.Fits))
	}
}

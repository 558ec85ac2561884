package study

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/build"
)

// Work is the body of a worker process. It reads blank records, runs each, and
// writes it back filled in. Runs get a process of their own so that a crash
// costs one run. It ends when its input does, even in the middle of a run, so it
// cannot outlive a study that was killed.
func Work(registry *framework.Registry, in io.Reader, out io.Writer) error {
	jobs := make(chan *Record)
	go func() {
		for decoder := json.NewDecoder(in); ; {
			job := new(Record)
			if decoder.Decode(job) != nil {
				os.Exit(0)
			}
			jobs <- job
		}
	}()
	for {
		record := <-jobs
		if err := record.run(registry); err != nil {
			record.Status = StatusCrashed
			record.Certified = false
			record.Message = err.Error()
		}
		line, err := json.Marshal(record)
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
	if own := result.Unpolished; own != nil {
		r.RSS = own.RSS
		r.Objective = own.Objective
		r.Fits = own.Fits
		r.Trace = []framework.Improvement{{Seconds: r.Seconds, RSS: own.RSS, Objective: own.Objective}}
	}
	if result.Averaged != nil {
		r.Fits = result.Averaged.Fits
	}
	if p.truth != nil {
		r.Error = new(p.truth.Error(r.Fits))
	}
	return nil
}

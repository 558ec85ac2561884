package study

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/ccvmin/ccvmin/internal/base/build"
)

// A Runner carries out runs, and stores each as it ends.
type Runner struct {
	Folder Folder
	Plan   *Plan
	// Program is a ccvmin, whose command "study worker" calls Work.
	Program string
	// Jobs is the number of runs at a time.
	Jobs int
	// Log receives whatever the workers and their plugins print, from several goroutines.
	Log io.Writer
	// Done is told of each run, one at a time.
	Done func(run Run, record *Record)
}

// Execute returns when all runs are stored, or the context ends.
func (r Runner) Execute(ctx context.Context, runs []Run) error {
	queue := make(chan Run, len(runs))
	for _, run := range runs {
		queue <- run
	}
	close(queue)
	var telling sync.Mutex
	group, ctx := errgroup.WithContext(ctx)
	for range min(r.Jobs, len(runs)) {
		group.Go(func() error {
			w := &workerProcess{program: r.Program, log: r.Log}
			defer w.stop()
			for run := range queue {
				work := &job{Record: r.blank(run), Depends: r.Plan.Variants[run.Variant].Depends}
				if err := w.fill(ctx, work); ctx.Err() != nil {
					return ctx.Err()
				} else if err != nil {
					work.Record.Message = err.Error()
				}
				if err := r.Folder.store(run.Key, work); err != nil {
					return err
				}
				telling.Lock()
				r.Done(run, work.Record)
				telling.Unlock()
			}
			return nil
		})
	}
	return group.Wait()
}

func (r Runner) blank(run Run) *Record {
	variant := r.Plan.Variants[run.Variant]
	record := &Record{
		Version:     versionFor(variant.MostlyRight),
		Status:      StatusCrashed,
		Program:     build.Version(),
		Machine:     build.Machine(),
		Instance:    r.Plan.Instances[run.Instance],
		Config:      variant.Config,
		Given:       variant.Given,
		MostlyRight: variant.MostlyRight,
		Verify:      r.Plan.Verify,
	}
	// A variant that sets search.seed shifts the instance's seed.
	record.Config.Search.Seed = max(0, record.Config.Search.Seed+record.Instance.Seed-1)
	return record
}

// A workerProcess starts when it is needed, and again after it has died.
type workerProcess struct {
	program string
	log     io.Writer
	cmd     *exec.Cmd
	in      io.Writer
	out     *bufio.Reader
}

func (w *workerProcess) start() (err error) {
	cmd := exec.Command(w.program, "study", "worker")
	cmd.Stderr = w.log
	cmd.WaitDelay = time.Second // a plugin that outlives the worker must not hold up Wait
	if w.in, err = cmd.StdinPipe(); err != nil {
		return err
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err = cmd.Start(); err == nil {
		w.cmd, w.out = cmd, bufio.NewReader(out)
	}
	return err
}

// stop returns how the process ended.
func (w *workerProcess) stop() (ending string) {
	if w.cmd != nil {
		_ = w.cmd.Process.Kill() // it may have ended already
		ending, w.cmd = fmt.Sprint(w.cmd.Wait()), nil
	}
	return ending
}

// overrun is how long past twice its time limit a run may go before it counts as hung.
const overrun = time.Minute

func (w *workerProcess) fill(ctx context.Context, work *job) error {
	if w.cmd == nil {
		if err := w.start(); err != nil {
			return err
		}
	}
	if limit := work.Record.Config.Search.TimeLimit; limit > 0 && limit < 1e5*time.Hour {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, 2*limit+overrun)
		defer cancel()
	}
	process := w.cmd.Process
	defer context.AfterFunc(ctx, func() { _ = process.Kill() })()
	for err := json.NewEncoder(w.in).Encode(work); err == nil; {
		var line string
		line, err = w.out.ReadString('\n')
		printed, data, found := strings.Cut(line, recordMark)
		_, _ = io.WriteString(w.log, printed) // a log that fails must not stop the run
		if found && err == nil {
			var filled job // the blank record shares its maps with the plan
			if err = json.Unmarshal([]byte(data), &filled); err == nil {
				*work = filled
				return nil
			}
		}
	}
	if ending := w.stop(); ctx.Err() == nil {
		return fmt.Errorf("its process died (%s)", ending)
	}
	return fmt.Errorf("it ran far past its time limit, and was killed")
}

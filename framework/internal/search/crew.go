package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	"github.com/ccvmin/ccvmin/framework/internal/search/worker"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/memory"
)

// A crew is the plugins of a case's threads, with the account of their work.
type crew struct {
	threads      int
	fewerThreads *model.Warning   // nil unless the memory does not allow for all
	idle         []*worker.Worker // the workers that no thread holds
	lessons      roster.LessonLog
	// Caller is for the selector of the open boxes. Its work is this run's total.
	roster.Caller
	foreign []string // as in roster.Caller
}

func newCrew(p *worker.Params) crew {
	c := crew{threads: cmp.Or(p.Search.Threads, runtime.GOMAXPROCS(0))}
	if p.Search.Tasks > 0 {
		c.threads = min(c.threads, p.Search.Tasks)
	}
	c.lessons = roster.NewLessonLog(c.threads)
	c.Caller = roster.NewCaller(p.Slots, p.Starting, c.lessons.First)
	c.foreign = c.Foreign()
	return c
}

// parallelism is the number of threads that really run at once.
func (c *crew) parallelism() int { return min(c.threads, runtime.GOMAXPROCS(0)) }

// hire builds the first thread's plugins and the selector of the open boxes, so that a refusal comes before any search.
func (c *crew) hire(ctx context.Context, p *worker.Params) (contract.Selector, error) {
	w, err := worker.New(ctx, p, c.lessons.First)
	c.idle = append(c.idle, w)
	if err != nil {
		return nil, err
	}
	c.foreign = w.Foreign()
	if p.NeedsAssigner() {
		if err := c.fitThreads(w.Assigner(), p.Search.MemoryLimitMB); err != nil {
			return nil, err
		}
	}
	c.lessons.Built(1)
	newSelector := p.Slots[roster.Select].Plugin.New.(contract.NewSelector)
	return roster.Construct(ctx, &c.Caller, roster.Select, p.Setup(roster.Select, contract.Setup{}), newSelector)
}

func (c *crew) dismiss() error {
	errs := []error{c.Close()}
	for _, w := range c.idle {
		errs = append(errs, w.Close())
	}
	return errors.Join(errs...)
}

const (
	megabyte = 1 << 20
	// freeBytes are not held against any limit, so that a small one for boxes refuses no small problem.
	freeBytes = 64 * megabyte
)

// fitThreads lowers the number of threads until their assignment solvers fit the memory. It refuses if one does not.
func (c *crew) fitThreads(assigner contract.Assigner, limitMB int) error {
	user, isLarge := assigner.(memory.User)
	if !isLarge || user.Bytes()*int64(c.threads) <= freeBytes {
		return nil
	}
	room, limit := roomForMatrices(limitMB)
	need := fmt.Sprintf("the cost matrix takes %d MB in each thread, and %s", user.Bytes()/megabyte, limit)
	threads := int(min(room/user.Bytes(), int64(c.threads)))
	if threads == 0 {
		return &contract.InputError{Err: fmt.Errorf("%s: raise that limit, or divide the rows into blocks", need)}
	}
	if threads < c.threads {
		c.fewerThreads = &model.Warning{
			Code:    model.WarnFewerThreads,
			Message: fmt.Sprintf("%s, so the search ran on %d of its %d threads", need, threads, c.threads),
		}
		c.lessons.Built(c.threads - threads)
		c.threads = threads
	}
	return nil
}

// roomForMatrices returns the bytes that all threads' matrices may take, and what limits that.
func roomForMatrices(limitMB int) (room int64, limit string) {
	// The rest is for the data, the boxes and the garbage collector.
	const shareOfHeadroom = 0.7
	room = math.MaxInt64
	if limitMB > 0 {
		room, limit = max(int64(limitMB)*megabyte, freeBytes), fmt.Sprint("search.memory_limit_mb is ", limitMB)
	}
	if allowed := int64(shareOfHeadroom * float64(memory.Headroom())); allowed < room {
		return allowed, fmt.Sprintf("the system's limit on this process leaves them %d MB", allowed/megabyte)
	}
	return room, limit
}

package framework

import (
	"cmp"
	"math"
	"runtime"
	"slices"

	"github.com/ccvmin/ccvmin/framework/kernel"
)

// A plan is what all threads of a run share and none changes.
type plan struct {
	*reduction
	config     Config
	search     Search
	configured []slot
	schedules  []Schedule // by heuristic
	sources    []string   // the heuristics' full names
	kernel     kernel.ISA
	goal       *goal // nil unless the run is for ranges
	verify     bool
	known      *candidate // for verifying; never an incumbent

	threads   int
	batch     int
	taskNodes int64
	maxOpen   int
}

func newPlan(reduced *reduction, config Config, slots []slot) (*plan, error) {
	s := config.Search
	p := &plan{reduction: reduced, config: config, search: s, configured: slots,
		threads: s.Threads, batch: s.Batch, taskNodes: int64(s.TaskNodes), maxOpen: math.MaxInt32}
	var err error
	if p.kernel, err = s.Kernel.Resolve(); err != nil {
		return nil, &InputError{&KeyError{"search", "kernel", err}}
	}
	for _, slot := range slots[p.heuristicSlot(0):] {
		p.schedules, p.sources = append(p.schedules, scheduleOf(slot.options)), append(p.sources, slot.FullName())
	}
	if p.threads == 0 {
		p.threads = runtime.GOMAXPROCS(0)
	}
	if s.Tasks > 0 {
		p.threads = min(p.threads, s.Tasks)
	}
	// A batch should fill the vector lanes, and a task take some milliseconds.
	effort := p.effort()
	if p.batch == 0 {
		p.batch = min(max(200_000/effort, kernel.Lanes/2), 64)
		// A call to another process costs as much as a thousand sorts. Heuristics
		// are called too seldom for that to matter.
		if slices.ContainsFunc(slots[:p.heuristicSlot(0)], func(s slot) bool { return s.external != nil }) {
			p.batch = max(p.batch, min(200_000/effort, 2048))
			p.taskNodes = cmp.Or(p.taskNodes, int64(128*p.batch))
		}
	}
	if p.taskNodes == 0 {
		p.taskNodes = int64(min(max(3_000_000/effort, 8*p.batch), 1<<15))
	}
	if s.MemoryLimitMB > 0 {
		p.maxOpen = min(p.maxOpen, s.MemoryLimitMB<<20/bytesPerBox(p.Dim()))
	}
	return p, nil
}

// effort is the rough cost of one assignment problem.
func (in *Instance) effort() int {
	if in.Responses == 1 {
		return in.Rows
	}
	return in.Rows * in.Rows / (len(in.BlockStart) - 1)
}

func (p *plan) heuristicSlot(h int) int { return firstBoundSlot + len(p.config.Bounds) + h }

package search

import (
	"cmp"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/ranges"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/quota"
)

// The places of a run's plugins, as in model.Lineup. The heuristics follow the bounds.
const (
	lapSlot = iota
	branchSlot
	selectSlot
	firstBoundSlot
)

// searchParams is what all threads share in the search of a case. Nothing changes it while a task is under way.
type searchParams struct {
	*sharing
	// elsewhere is the residual that the best fit of another case would have in this one, or +Inf.
	elsewhere float64

	reduction   *presolve.Reduction
	criterion   verdict.Criterion
	rangeTarget *ranges.Target  // nil unless the run is for ranges
	averaged    *model.Averaged // for an observer
	config      model.Config
	slots       []model.Slot
	names       []string // by slot, in full
	heuristics  []heuristicParams
	kernel      kernel.ISA
	reach       float64 // as the model's
	verify      bool
	tracks      bool // boxes have nodes
	logsTree    bool // their fates are counted, and told to tree unless that is nil
	tree        func(*model.TreeBox)
	began       time.Time

	threads      int
	fewerThreads *model.Warning // nil unless the memory does not allow for all
	effort       int            // the rough cost of one assignment problem, where a sort costs its rows
	batch        int            // boxes that are split at a time
	taskNodes    int64          // the most nodes in a task
}

type heuristicParams struct {
	contract.Schedule
	name string // in full
	slot int
}

func newSearchParams(
	reduction *presolve.Reduction, lineup *model.Lineup, options Options, shared *sharing,
) (*searchParams, error) {
	settings := lineup.Config.Search
	isa, err := settings.Kernel.Resolve()
	if err != nil {
		return nil, &contract.InputError{Err: &contract.KeyError{Table: "search", Key: "kernel", Err: err}}
	}
	for _, slot := range lineup.Slots {
		if err := slot.Plugin.Suits(reduction.Instance); err != nil {
			return nil, &model.PluginError{Plugin: slot.String(), Err: &contract.InputError{Err: err}}
		}
	}
	p := &searchParams{
		reduction: reduction,
		criterion: verdict.NewCriterion(reduction, lineup.Config),
		averaged:  reduction.Averaged(),
		config:    lineup.Config,
		slots:     slices.Clone(lineup.Slots),
		kernel:    isa,
		reach:     reduction.Model.Reach(),
		verify:    options.Verify || options.From != nil && options.From[0].State.Verify,
		began:     options.Began,
		threads:   cmp.Or(settings.Threads, runtime.GOMAXPROCS(0)),
		tree:      options.Tree,
		tracks:    options.Tree != nil || options.Census,
		logsTree:  options.Tree != nil || options.Census,
		sharing:   shared,
		elsewhere: math.Inf(1),
	}
	for _, target := range options.RangeTargets {
		if target.Reduction == reduction {
			p.rangeTarget = target
		}
	}
	if options.Selector != nil {
		p.slots[selectSlot].Plugin.New = options.Selector
	}
	for _, slot := range p.slots {
		p.names = append(p.names, slot.Plugin.FullName())
		p.tracks = p.tracks || slot.Plugin.Tracks
	}
	for slot := p.firstHeuristicSlot(); slot < len(p.slots); slot++ {
		keys := p.slots[slot].Options
		schedule := contract.Schedule{
			Rounds: keys["rounds"].Int(),
			Share:  keys["share"].Float(),
			Every:  keys["every"].Int(),
		}
		p.heuristics = append(p.heuristics, heuristicParams{schedule, p.names[slot], slot})
	}
	if settings.Tasks > 0 {
		p.threads = min(p.threads, settings.Tasks)
	}
	p.effort = assignmentEffort(reduction.Instance)
	p.batch, p.taskNodes = p.chooseSizes()
	return p, nil
}

// chooseSizes makes a batch fill the vector lanes, and a task take some
// milliseconds, unless the configuration sets them.
func (p *searchParams) chooseSizes() (batch int, taskNodes int64) {
	const (
		batchEffort = 200_000
		taskEffort  = 3_000_000

		largestBatch         = 96
		manyRows             = 400
		largestExternalBatch = 2048
		largestTask          = 1 << 15

		leastBatchesInTask    = 8
		externalBatchesInTask = 128
	)
	batch = p.config.Search.Batch
	taskNodes = int64(p.config.Search.TaskNodes)
	if batch == 0 {
		largest := largestBatch
		if p.reduction.Rows >= manyRows { // where each bound passes over much of a batch
			largest *= 2
		}
		batch = min(max(batchEffort/p.effort, kernel.Lanes/2), largest)
		// A call to another process costs as much as a thousand sorts. Heuristics
		// are called too seldom for that to matter.
		isExternal := func(slot model.Slot) bool { return slot.External != nil }
		if slices.ContainsFunc(p.slots[:p.firstHeuristicSlot()], isExternal) {
			batch = max(batch, min(batchEffort/p.effort, largestExternalBatch))
			taskNodes = cmp.Or(taskNodes, int64(externalBatchesInTask*batch))
		}
	}
	if taskNodes == 0 {
		taskNodes = int64(min(max(taskEffort/p.effort, leastBatchesInTask*batch), largestTask))
	}
	return batch, taskNodes
}

func assignmentEffort(in *contract.Instance) int {
	if in.MovePenalty != nil && in.Responses == 1 { // a path passes about the root of its block's rows
		const effortPerStep = 20
		blockSize := float64(in.Rows) / float64(len(in.MovePenalty))
		return int(effortPerStep * float64(in.Rows) * math.Sqrt(blockSize))
	}
	if in.Pairs == 0 && in.Responses == 1 {
		return in.Rows
	}
	if in.Pairs == 0 {
		return in.Rows * in.Rows / (len(in.BlockStart) - 1)
	}
	plan := quota.NewPlan(in.BlockStart, in.ResponseStart, in.Pairs)
	if in.Responses == 1 {
		return in.Rows + int(plan.Cells())/kernel.Lanes
	}
	effort := 0
	for _, block := range plan.Blocks {
		size := block.Rows + block.Responses - block.Least
		effort += block.Choices() * size * size
	}
	return effort
}

func (p *searchParams) withinLimits(point []float64) bool {
	return p.reduction.Excess(point) <= p.reduction.Slack
}

func (p *searchParams) dim() int { return p.reduction.Dim() }

func (p *searchParams) firstHeuristicSlot() int { return firstBoundSlot + len(p.config.Bounds) }

// parallelism is the number of threads that really run at once.
func (p *searchParams) parallelism() int { return min(p.threads, runtime.GOMAXPROCS(0)) }

// setup returns what all constructors receive alike.
func (p *searchParams) setup() contract.Setup {
	return contract.Setup{Instance: p.reduction.Instance, Kernel: p.kernel}
}

// cutoff is the residual that a box must be able to beat to stay open.
func (p *searchParams) cutoff(best *pairing.Candidate) float64 {
	if p.rangeTarget != nil {
		return p.rangeTarget.Cutoff
	}
	if p.elsewhere < best.Residual {
		return p.criterion.CutoffBelow(p.elsewhere)
	}
	return p.criterion.Cutoff(best.Residual)
}

// toBeat returns the least residual so far, in whichever case.
func (p *searchParams) toBeat(best *pairing.Candidate) float64 {
	return min(best.Residual, p.elsewhere)
}

// view returns what plugins see of a search that has come so far.
func (p *searchParams) view(best *pairing.Candidate, nodes int64) contract.View {
	return contract.View{Cutoff: p.cutoff(best), Best: best.Point, Residual: best.Residual, Nodes: nodes}
}

// keepsProposal reports whether the heuristics run as estimators of their own, and not in search of the best pairing.
func (p *searchParams) keepsProposal() bool {
	return !p.criterion.HasBounds && p.config.Search.Stall == 0
}

// stopsAtStall reports whether the run is of heuristics alone, until they find nothing new.
func (p *searchParams) stopsAtStall() bool {
	return !p.criterion.HasBounds && p.config.Search.Stall > 0
}

// needsNoSearch reports whether the best pairing is known once the root box is.
func (p *searchParams) needsNoSearch() bool {
	return p.reduction.Trivial() || p.criterion.HasBounds && p.reduction.Model.Direct()
}

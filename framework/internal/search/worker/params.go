package worker

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/fit"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/ranges"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	"github.com/ccvmin/ccvmin/framework/internal/search/schedule"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/memory"
	"github.com/ccvmin/ccvmin/internal/base/startup"
)

// Params is what all threads share in the search of a case. Nothing changes it while a task is under way.
type Params struct {
	schedule.Params
	Reduction *presolve.Reduction
	Criterion verdict.Criterion
	// Elsewhere is the residual that the best fit of another case would have in this one, or +Inf.
	Elsewhere   float64
	RangeTarget *ranges.Target // nil unless the run is for ranges
	Slots       []model.Slot
	Starting    *startup.Clock
	Verify      bool
	Tracks      bool // boxes have nodes

	kernel         kernel.ISA
	reach          float64
	firstHeuristic int // its slot
	sieve          int // its slot, or 0 without one
}

// NewParams refuses a plugin that does not serve the case. The caller sets the fields that only it knows.
func NewParams(reduction *presolve.Reduction, lineup *model.Lineup) (*Params, error) {
	config := lineup.Config
	isa, err := config.Search.Kernel.Resolve()
	if err != nil {
		return nil, &contract.InputError{Err: &contract.KeyError{Table: "search", Key: "kernel", Err: err}}
	}
	p := &Params{
		Reduction:      reduction,
		Criterion:      verdict.NewCriterion(reduction, config),
		Elsewhere:      math.Inf(1),
		Slots:          slices.Clone(lineup.Slots),
		kernel:         isa,
		reach:          reduction.Reach(),
		firstHeuristic: roster.FirstBound + len(config.Bounds),
	}
	p.Search, p.HasBounds = config.Search, p.Criterion.HasBounds
	if p.HasBounds && reduction.Rootless {
		return nil, errors.New("a tree needs a root that is proven")
	}
	p.Effort, p.Dim, p.Responses = reduction.Effort(), reduction.Dim(), reduction.Responses
	p.Dense = p.Responses > 1 && p.NeedsAssigner()
	if !p.NeedsAssigner() {
		p.Effort = effortByNeighbours(reduction.Instance)
	}
	for i, slot := range p.Slots {
		if err := slot.Plugin.Suits(reduction.Instance); err != nil {
			return nil, &model.PluginError{Plugin: slot.String(), Err: &contract.InputError{Err: err}}
		}
		p.Tracks = p.Tracks || slot.Plugin.Tracks
		if slot.Plugin.Kind() == contract.KindSieve {
			p.sieve, p.Policy = i, schedule.IfCheaper
			if slot.Options["when"].Text() == "always" {
				p.Policy = schedule.Always
			}
		} else if keys := slot.Options; i >= p.firstHeuristic && !p.NeedsNoSearch() {
			when := contract.Schedule{
				Rounds: keys["rounds"].Int(),
				Share:  keys["share"].Float(),
				Every:  keys["every"].Int(),
			}
			p.Heuristics = append(p.Heuristics, schedule.Heuristic{
				Schedule: when, Name: slot.Plugin.FullName(), Idle: isIdle(slot, reduction.Instance),
			})
		}
	}
	p.Batch, p.TaskNodes = p.chooseSizes()
	return p, nil
}

// isIdle reports whether a heuristic says that its rounds would do nothing.
func isIdle(slot model.Slot, in *contract.Instance) bool {
	if slot.Plugin.Idle == nil {
		return false
	}
	reasons := slot.Plugin.Idle(in, slot.Options)
	_, isListed := reasons["rounds"]
	return !isListed && reasons[contract.EveryKey] != ""
}

// effortByNeighbours is as measured, for a unit of the work that the heuristics count.
func effortByNeighbours(in *contract.Instance) int {
	const perRowOnLine, perRowInSpace = 10, 400
	if in.Responses == 1 {
		return perRowOnLine * (in.Rows + in.ResponseRows())
	}
	return perRowInSpace * (in.Rows + in.ResponseRows())
}

// chooseSizes makes a batch fill the vector lanes, and a task take some
// milliseconds, unless the configuration sets them.
func (p *Params) chooseSizes() (batch int, taskNodes int64) {
	const (
		batchEffort = 200_000
		taskEffort  = 3_000_000

		largestBatch         = 96
		largestExternalBatch = 2048
		largestTask          = 1 << 15

		leastBatchesInTask    = 8
		externalBatchesInTask = 128
	)
	batch = p.Search.Batch
	taskNodes = int64(p.Search.TaskNodes)
	if batch == 0 {
		largest := largestBatch
		if fit.ManyRows(p.Reduction.Instance) { // where each bound passes over much of a batch
			largest *= 2
		}
		batch = min(max(batchEffort/p.Effort, kernel.Lanes/2), largest)
		// A call to another process costs as much as a thousand sorts. Heuristics
		// are called too seldom for that to matter.
		isExternal := func(slot model.Slot) bool { return slot.External != nil }
		if slices.ContainsFunc(p.Slots[:p.firstHeuristic], isExternal) {
			batch = max(batch, min(batchEffort/p.Effort, largestExternalBatch))
			taskNodes = cmp.Or(taskNodes, int64(externalBatchesInTask*batch))
		}
	}
	if taskNodes == 0 {
		taskNodes = int64(min(max(taskEffort/p.Effort, leastBatchesInTask*batch), largestTask))
	}
	return batch, taskNodes
}

// Setup returns what the constructor of a slot receives, given what the thread adds.
func (p *Params) Setup(slot int, setup contract.Setup) contract.Setup {
	setup.Instance, setup.Kernel = p.Reduction.Instance, p.kernel
	for _, facet := range p.Reduction.Facets {
		facet.Show(p.Slots[slot].Plugin, &setup)
	}
	return setup
}

// Cutoff is the residual that a box must be able to beat to stay open.
func (p *Params) Cutoff(best *pairing.Candidate) float64 {
	if p.RangeTarget != nil {
		return p.RangeTarget.Cutoff
	}
	if p.Elsewhere < best.Residual {
		return p.Criterion.CutoffBelow(p.Elsewhere)
	}
	return p.Criterion.Cutoff(best.Residual)
}

// ToBeat returns the least residual so far, in whichever case.
func (p *Params) ToBeat(best *pairing.Candidate) float64 {
	return min(best.Residual, p.Elsewhere)
}

// View returns what plugins see of a search that has come so far.
func (p *Params) View(best *pairing.Candidate, nodes int64) contract.View {
	return contract.View{Cutoff: p.Cutoff(best), Best: best.Point, Residual: best.Residual, Nodes: nodes}
}

// HasSieve reports whether one is configured, and serves the problem.
func (p *Params) HasSieve() bool { return p.sieve > 0 }

// KeepsProposal reports whether the heuristics run as estimators of their own, and not in search of the best pairing.
func (p *Params) KeepsProposal() bool {
	return !p.HasBounds && p.Search.Stall == 0
}

// NeedsNoSearch reports whether the best pairing is known once the root box is.
func (p *Params) NeedsNoSearch() bool {
	return p.Reduction.Trivial() || p.HasBounds && p.Reduction.Direct()
}

// NeedsAssigner is false if there is no tree, and near neighbours give every pairing.
func (p *Params) NeedsAssigner() bool { return p.HasBounds || !p.pairsWithoutAssigner() }

func (p *Params) pairsWithoutAssigner() bool {
	r := p.Reduction
	mayFallBack := r.Has(contract.Complete) && r.Rows <= memory.MostDenseRows
	return r.PairsByNeighbours() && !mayFallBack
}

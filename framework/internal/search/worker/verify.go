package worker

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	"github.com/ccvmin/ccvmin/framework/internal/sifting"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// A verifier cross-checks one thread's plugins during a real run.
//
// A valid bound keeps every pairing that is below the cutoff, whatever the
// cutoff. So real pairings serve as witnesses: the known solution, the
// incumbent, and the best pairing for some box of the batch. Each bound is also
// called on trials, which are boxes of the batch's shapes that hold a witness,
// with a cutoff just above that witness.
type verifier struct {
	instance *contract.Instance
	margin   float64            // for rounding
	known    *pairing.Candidate // or nil
	sorter   contract.Sorter    // nil if sorting cannot serve
	witness  []int32            // a real pairing, against which the assigner is checked

	before, trials, tried contract.Boxes // buffers
}

func newVerifier(reduction *presolve.Reduction) *verifier {
	in := reduction.Instance
	v := &verifier{instance: in, margin: reduction.PointError(), witness: reduction.AsGiven().Pairing}
	v.sorter, _ = in.NewSorter(kernel.Go) // the assigner's own pairings stand in
	return v
}

// verifyBound calls a bound on some boxes, and on trials around each witness.
func (r *taskRun) verifyBound(bound contract.Bound, boxes *contract.Boxes, cutoff float64) error {
	v := r.verifier
	overwrite(&v.before, boxes)
	if err := bound.Bound(r.ctx, boxes, cutoff); err != nil || boxes.Len() != v.before.Len() {
		return err // the caller reports a change in number
	}
	v.before.Centre(0, r.centre)
	witnesses, err := r.witnessesAt(r.centre)
	if err != nil {
		return err
	}
	defer copy(r.plugins.Counts, slices.Clone(r.plugins.Counts)) // the further calls are no work of the search
	for _, witness := range witnesses {
		if err := v.checkWitness(witness, &v.before, boxes, cutoff); err != nil {
			return err
		}
		v.placeTrials(witness.Point, r.rng)
		overwrite(&v.tried, &v.trials)
		above := max(cutoff, justAbove(witness))
		if err := bound.Bound(r.ctx, &v.tried, above); err != nil {
			return err
		}
		if err := v.checkWitness(witness, &v.trials, &v.tried, above); err != nil {
			return err
		}
	}
	return nil
}

func overwrite(to, from *contract.Boxes) {
	to.Dim = from.Dim
	to.Truncate(0)
	boxlist.AppendAll(to, from)
}

func justAbove(witness *pairing.Candidate) float64 { return witness.Residual*1.001 + 1e-12 }

// mostResidual bounds a witness's exact residual.
func (v *verifier) mostResidual(witness *pairing.Candidate) float64 {
	return witness.Residual + v.margin*(2*math.Sqrt(witness.Residual)+v.margin)
}

// witnessesAt returns real pairings, the last of them a point's best. Their sources describe them for a message.
func (r *taskRun) witnessesAt(point []float64) ([]*pairing.Candidate, error) {
	v := r.verifier
	rows, _, err := r.matcher.Match(r.ctx, point)
	if err != nil {
		return nil, err
	}
	var witnesses []*pairing.Candidate
	if v.known != nil {
		witnesses = append(witnesses, v.known)
	}
	incumbent := *r.task.Best
	incumbent.Source = "the best pairing so far"
	witnesses = append(witnesses, &incumbent, r.params.Reduction.Evaluate(slices.Clone(rows), "a real pairing"))
	return slices.DeleteFunc(witnesses, (*pairing.Candidate).IsForeign), nil
}

// placeTrials takes the batch's boxes that hold a point, and moves some others
// onto it, so that it lies in their middle or next to a face.
func (v *verifier) placeTrials(point []float64, rng *rand.Rand) {
	const mostMoved = 16
	places := [...]float64{0.01, 0.5, 0.99} // along an edge
	v.trials.Dim = v.before.Dim
	v.trials.Truncate(0)
	for i := range v.before.Len() {
		holds := v.before.Holds(i, point, 0)
		if !holds && i >= mostMoved {
			continue
		}
		v.trials.Add(v.before.Box(i))
		if holds {
			continue
		}
		lo, hi := v.trials.Box(v.trials.Len() - 1)
		for k, z := range point {
			width := hi[k] - lo[k]
			place := places[rng.IntN(len(places))]
			lo[k] = z - place*width
			hi[k] = z + (1-place)*width
		}
	}
	if len(v.before.Nodes) > 0 { // what was handed down holds for another place or cutoff
		v.trials.Nodes = append(v.trials.Nodes, make([]contract.Node, v.trials.Len())...)
	}
}

// checkWitness returns an error if a box held the witness before a bound and has lost it.
func (v *verifier) checkWitness(witness *pairing.Candidate, before, after *contract.Boxes, cutoff float64) error {
	margin, residual := v.margin, v.mostResidual(witness)
	if residual >= cutoff {
		return nil
	}
	for i := range before.Len() {
		lower := after.Info[i].Lower
		lost := lower > residual || !after.Holds(i, witness.Point, margin)
		if lost && before.Holds(i, witness.Point, -margin) {
			lo, hi := before.Box(i)
			return roster.Wrong(fmt.Errorf("it cut off %s, whose point is %.6g and whose residual is %.6g: "+
				"at the cutoff %.6g it shrank the box from %.6g to %.6g past it, or gave it the bound %.6g",
				witness.Source, witness.Point, witness.Residual, cutoff, lo, hi, lower))
		}
	}
	return nil
}

// checkAssignments compares an assigner's bounds with the cost of real pairings:
// the known solution, and the sorted pairing or, with several responses, the
// last one that the assigner gave.
func (v *verifier) checkAssignments(batch *contract.Assignments) error {
	in := v.instance
	for i, lower := range batch.Lower {
		w := batch.Points[i*in.Dim():][:in.Dim()]
		if v.sorter != nil {
			v.sorter.Match(w, v.witness)
		} else if len(batch.Pairings) > 0 {
			copy(v.witness, batch.Pairings[i*in.Rows:])
		}
		cost := in.Cost(w, v.witness)
		if v.known != nil {
			cost = min(cost, in.Cost(w, v.known.Pairing))
		}
		if lower > cost+v.margin*(cost+math.Sqrt(cost)) {
			return fmt.Errorf("at the point %.6g it bounds the least cost by %v, but a pairing costs %v",
				w, lower, cost)
		}
	}
	return nil
}

// verifySieve has the sieve follow each witness, at a cutoff just above it.
func (r *taskRun) verifySieve() error {
	defer copy(r.plugins.Counts, slices.Clone(r.plugins.Counts)) // these calls are no work of the search
	for k, z := range r.task.Best.Point {
		r.centre[k] = z + r.rng.NormFloat64()*r.rng.Float64()
	}
	witnesses, err := r.witnessesAt(r.centre)
	for _, witness := range witnesses {
		if err == nil {
			err = r.verifier.forSieve(witness).Follow(r.ctx, r.sieve, justAbove(witness), r.rng)
		}
	}
	return markLoss(err)
}

// verifyJob checks that a real call has not lost the known solution.
func (r *taskRun) verifyJob(before []contract.List, job *contract.Sifting, homes *sifting.Homes) error {
	v := r.verifier
	if v == nil || v.known == nil || v.mostResidual(v.known) >= job.Cutoff {
		return nil
	}
	return markLoss(v.forSieve(v.known).Survived(before, job, homes))
}

func (v *verifier) forSieve(witness *pairing.Candidate) sifting.Witness {
	return sifting.NewWitness(v.instance, witness.Pairing, witness.Point, v.margin)
}

func markLoss(err error) error {
	if _, isLoss := errors.AsType[sifting.Loss](err); isLoss {
		return roster.Wrong(err)
	}
	return err
}

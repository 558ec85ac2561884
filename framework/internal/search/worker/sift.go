package worker

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	"github.com/ccvmin/ccvmin/framework/internal/sifting"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// siftLists gives a task's lists to the sieve. If that fails, they stay open.
func (r *taskRun) siftLists() {
	t := r.task
	homes := r.newHomes(t.Homes)
	if t.Shallow {
		for _, list := range t.Lists {
			t.ListsLeft = append(t.ListsLeft, r.sift([]contract.List{list}, 1, homes).Lists...)
		}
	} else {
		t.ListsLeft = r.sift(t.Lists, t.Budget, homes).Lists
	}
	if r.verifier != nil && !r.stopped() {
		r.err = r.plugins.Time(r.params.sieve, r.verifySieve)
	}
	homes.SpillAll()
	known := r.newHomes(t.Homes) // which the search has, or has given to the tree since
	for i := range homes.Spilled.Len() {
		if !known.Hold(homes.Spilled.Box(i)) {
			boxlist.Append(&t.Left, &homes.Spilled, i)
		}
	}
}

// newHomes returns a task's own, which begin as those of the search.
func (r *taskRun) newHomes(known *contract.Boxes) *sifting.Homes {
	const most = 64
	homes := sifting.NewHomes(r.task.Root, most)
	homes.Cutoff = r.cutoff()
	boxlist.AppendAll(&homes.Kept, known)
	return homes
}

// sift makes one call to the sieve, and books it. The job that it returns has the lists that are left.
func (r *taskRun) sift(lists []contract.List, budget int64, homes *sifting.Homes) *contract.Sifting {
	t, slot := r.task, r.params.sieve
	guests := &triedHomes{Homes: homes, run: r}
	job := &contract.Sifting{Lists: slices.Clone(lists), Cutoff: r.cutoff(), Budget: budget, Homes: guests}
	if r.stopped() {
		return job
	}
	err := r.plugins.Call(slot, 0, func() error {
		err := sifting.Call(r.ctx, r.sieve, job, r.params.Reduction.Rows)
		if err := cmp.Or(roster.UnlessStopped(r.ctx, err), guests.err); err != nil {
			return err
		}
		return r.verifyJob(lists, job, homes)
	})
	if r.err = cmp.Or(err, r.err); r.err != nil {
		return &contract.Sifting{Lists: lists}
	}
	const triedWork = 10 // a sort and a fit
	job.Work += triedWork * float64(guests.added)
	t.Nodes += job.Examined
	t.Sifted += job.Examined
	t.SiftWork += job.Work
	r.plugins.Plugins[slot].Items += job.Examined
	r.plugins.Plugins[slot].Successes += guests.added
	return job
}

// triedHomes are the homes that a sieve sees. A list that gets as far as one may hold a better fit.
type triedHomes struct {
	*sifting.Homes
	run   *taskRun
	added int64
	err   error
}

func (h *triedHomes) Add(lo, hi []float64) {
	r := h.run
	box := contract.Boxes{Dim: r.params.Dim}
	box.Add(lo, hi)
	if box.Centre(0, r.centre); !numeric.Finite(r.centre...) {
		h.err = fmt.Errorf("it left a box from %v to %v", lo, hi)
		return
	}
	h.Homes.Add(lo, hi)
	h.added++
	if !r.stopped() {
		r.try(r.centre, "sieve")
	}
}

package sifting

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// A Witness is a real pairing, which a sieve must not lose at any cutoff above its residual.
type Witness struct {
	in     *contract.Instance
	ranks  []int32 // of each row's response
	point  []float64
	margin float64 // the point's error
}

// NewWitness takes a pairing, its point and the error of that.
func NewWitness(in *contract.Instance, pairing []int32, point []float64, margin float64) Witness {
	rankOf := make([]int32, in.Rows)
	for rank, j := range kernel.Order(in.Y, in.BlockStart) {
		rankOf[j] = int32(rank)
	}
	w := Witness{in: in, point: point, margin: margin}
	for _, j := range pairing {
		w.ranks = append(w.ranks, rankOf[j])
	}
	return w
}

// Follow sifts the lists that hold the witness, from the empty one until its point is in a home.
func (w Witness) Follow(ctx context.Context, sieve contract.Sieve, cutoff float64, rng *rand.Rand) error {
	const mostBudget = 8
	for list := (contract.List{}); ; {
		homes := NewHomes(Everywhere(w.in.Dim()), mostBudget)
		job := contract.Sifting{Lists: []contract.List{list}, Cutoff: cutoff, Homes: homes}
		job.Budget = 1 + rng.Int64N(mostBudget)
		if err := Call(ctx, sieve, &job, w.in.Rows); err != nil {
			return err
		}
		if w.isAt(homes) {
			return nil
		}
		next, found := w.find(job.Lists)
		if !found {
			return w.lost(list, cutoff)
		}
		if len(next) <= len(list) {
			return fmt.Errorf("it examined the list %v, and left %v, which is no longer", list, next)
		}
		list = next
	}
}

// Survived returns an error if the lists before a call held the witness, and it is lost now.
func (w Witness) Survived(before []contract.List, job *contract.Sifting, homes *Homes) error {
	list, wasHeld := w.find(before)
	if !wasHeld || w.isAt(homes) {
		return nil
	}
	if _, isHeld := w.find(job.Lists); !isHeld {
		return w.lost(list, job.Cutoff)
	}
	return nil
}

// A Loss is the error for a witness that a sieve has lost.
type Loss struct{ error }

func (w Witness) lost(list contract.List, cutoff float64) error {
	return Loss{fmt.Errorf("at the cutoff %.6g it lost a pairing below that, whose point is %.6g, from the list %v",
		cutoff, w.point, list)}
}

func (w Witness) isAt(homes *Homes) bool {
	for _, boxes := range []*contract.Boxes{&homes.Kept, &homes.Spilled} {
		for i := range boxes.Len() {
			if boxes.Holds(i, w.point, w.margin) {
				return true
			}
		}
	}
	return false
}

// find returns a list that holds the witness, once identical rows have exchanged their responses to suit it.
func (w *Witness) find(lists []contract.List) (contract.List, bool) {
	for _, list := range lists {
		if ranks, agrees := w.agree(list); agrees && !passesOver(list, ranks) {
			w.ranks = ranks
			return list, true
		}
	}
	return nil, false
}

// agree returns ranks that give each pick's row a response of its run, if exchanges can do that.
func (w *Witness) agree(list contract.List) (ranks []int32, agrees bool) {
	ranks = slices.Clone(w.ranks)
	for at, pick := range list {
		if isIn(pick, ranks[pick.Row]) {
			continue
		}
		twin := w.twinFor(pick, list[:at], ranks)
		if twin < 0 {
			return nil, false
		}
		ranks[pick.Row], ranks[twin] = ranks[twin], ranks[pick.Row]
	}
	return ranks, true
}

// twinFor returns the first row that is like a pick's, has a response of its run and is not picked earlier, or −1.
func (w *Witness) twinFor(pick contract.Pick, earlier contract.List, ranks []int32) int {
	entries := func(row int) []float64 { return w.in.U[row*w.in.Rank:][:w.in.Rank] }
	for row, rank := range ranks {
		if isIn(pick, rank) && !isPicked(earlier, row) && slices.Equal(entries(row), entries(int(pick.Row))) {
			return row
		}
	}
	return -1
}

// passesOver reports whether a row before a pick's own has a response of its run, and no pick.
func passesOver(list contract.List, ranks []int32) bool {
	for _, pick := range list {
		for row, rank := range ranks[:pick.Row] {
			if isIn(pick, rank) && !isPicked(list, row) {
				return true
			}
		}
	}
	return false
}

func isIn(pick contract.Pick, rank int32) bool { return pick.First <= rank && rank <= pick.Last }

func isPicked(list contract.List, row int) bool {
	return slices.ContainsFunc(list, func(pick contract.Pick) bool { return int(pick.Row) == row })
}

package sifting

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// Everything returns the lists with which a sieve begins.
func Everything() []contract.List { return []contract.List{{}} }

// Lowest bounds the residuals of the pairings in some lists. It is +Inf without any.
func Lowest(lists []contract.List) float64 {
	if len(lists) > 0 {
		return 0
	}
	return math.Inf(1)
}

// SortByLength puts the shortest lists last, where they are taken first. Those have the most work below them.
func SortByLength(lists []contract.List) {
	slices.SortStableFunc(lists, func(a, b contract.List) int { return cmp.Compare(len(b), len(a)) })
}

// Check returns an error if a list is nonsense, as a faulty sieve or file may leave it.
func Check(lists []contract.List, rows int) error {
	isNonsense := func(p contract.Pick) bool {
		return min(p.Row, p.First) < 0 || p.First > p.Last || int(max(p.Row, p.Last)) >= rows
	}
	for _, list := range lists {
		if len(list) > rows || slices.ContainsFunc(list, isNonsense) {
			return fmt.Errorf("the list %v makes no sense for %d rows", list, rows)
		}
	}
	return nil
}

// Call calls a sieve, and checks what can be checked of its answer.
func Call(ctx context.Context, sieve contract.Sieve, job *contract.Sifting, rows int) error {
	budget, hasWork := job.Budget, len(job.Lists) > 0 && job.Budget > 0
	job.Examined, job.Work = 0, 0
	err := sieve.Sift(ctx, job)
	switch {
	case err != nil && (ctx.Err() == nil || !errors.Is(err, ctx.Err())):
		return err
	case job.Examined < 0 || job.Examined > budget || job.Examined == 0 && hasWork && ctx.Err() == nil:
		return fmt.Errorf("it examined %d lists on a budget of %d", job.Examined, budget)
	case !(job.Work >= 0 && job.Work <= math.MaxFloat32):
		return fmt.Errorf("it gives its work as %v", job.Work)
	}
	return cmp.Or(Check(job.Lists, rows), err)
}

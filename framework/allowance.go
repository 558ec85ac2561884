package framework

import "context"

// An allowance tells presolve when to give up.
type allowance struct {
	ctx   context.Context
	work  int
	spent bool // it has said no
}

// freeWork is the multiplications that presolve may always do, in some tens of
// milliseconds. So a short time limit does not cost a small problem its fit.
const freeWork = 4_000_000

// spend reports whether presolve may go on with so many multiplications.
func (a *allowance) spend(work int) bool {
	a.work += work
	a.spent = a.work > freeWork && a.ctx.Err() != nil
	return !a.spent
}

package presolve

import "context"

// A clock tells presolve when to give up.
type clock struct {
	ctx   context.Context
	work  int  // multiplications so far
	spent bool // it has said no
}

// freeWork is the multiplications that presolve may always do, in some tens of
// milliseconds. So a short time limit does not cost a small problem its fit.
const freeWork = 4_000_000

// spend reports whether presolve may go on with so many multiplications.
func (c *clock) spend(work int) bool {
	c.work += work
	c.spent = c.work > freeWork && c.ctx.Err() != nil
	return !c.spent
}

package presolve

import "context"

// A Clock tells presolve, and the estimates after it, when to give up.
type Clock struct {
	// Spent says that it has said no.
	Spent bool

	ctx  context.Context
	work int // multiplications so far
}

// NewClock returns one that runs out with a context.
func NewClock(ctx context.Context) *Clock { return &Clock{ctx: ctx} }

// freeWork is the multiplications that presolve may always do, in some tens of
// milliseconds. So a short time limit does not cost a small problem its fit.
const freeWork = 4_000_000

// Spend reports whether presolve may go on with so many multiplications.
func (c *Clock) Spend(work int) bool {
	c.work += work
	c.Spent = c.work > freeWork && c.ctx.Err() != nil
	return !c.Spent
}

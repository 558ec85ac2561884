package worker

import (
	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/ranges"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	"github.com/ccvmin/ccvmin/framework/internal/search/schedule"
	"github.com/ccvmin/ccvmin/framework/internal/search/tracking"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
)

// A Task is the unit of work. What comes out of it depends only on what goes
// in, never on the thread that runs it.
type Task struct {
	// What goes in.
	schedule.Order
	Seed        uint64
	Known       *pairing.Candidate // for verifying
	NodesBefore int64              // of the whole search
	LastLesson  *roster.Lesson     // that its plugins are to know
	Boxes       contract.Boxes
	FirstID     int64     // for its first child
	Room        int       // open boxes allowed before the task dives
	Weights     []float64 // of the boxes in a sample
	Lists       []contract.List
	ListWeights []float64 // of those in a sample
	// Homes are the search's, as the task is made, and Root holds them all.
	Homes, Root *contract.Boxes

	// What goes in, and comes out improved.
	Best     *pairing.Candidate
	Extremes ranges.Extremes
	Tree     *tracking.Log

	// What comes out.
	schedule.Outcome
	Left       contract.Boxes // still open at the end; after sifting, the homes
	ListsLeft  []contract.List
	Unresolved verdict.Unresolved
	Proposal   *pairing.Candidate // as in verdict.Findings
	Account    roster.Work
	Lessons    []*roster.Lesson
	MostData   int // the most values that bounds have left with one box
	Err        error
	Done       bool
}

// Decline leaves open all that the task was given.
func (t *Task) Decline() {
	boxlist.AppendAll(&t.Left, &t.Boxes)
	t.ListsLeft = t.Lists
}

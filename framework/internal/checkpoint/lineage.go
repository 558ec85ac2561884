package checkpoint

import (
	"errors"
	"fmt"
	"math"

	"github.com/ccvmin/ccvmin/framework/internal/verdict"
)

// MaxParts is the most parts of one split.
const MaxParts = 10_000

// A Lineage has a step for each split that led to a part. It is empty for a whole search.
type Lineage []Descent

// A Descent says which part of which split something is.
type Descent struct {
	// Split is a digest of all the parts as they were made.
	Split string `json:"split"`
	Part  int    `json:"part"` // from 1
	Parts int    `json:"parts"`
	// Floor bounds the residuals in all the parts from below.
	Floor float64 `json:"floor"`
	// Before is the work that was done up to the split.
	Before verdict.History `json:"before"`
}

// Floor bounds the residuals in the boxes that other parts hold.
func (l Lineage) Floor() float64 {
	floor := math.Inf(1)
	for _, step := range l {
		floor = min(floor, step.Floor)
	}
	return floor
}

// String says which part this is, as in "part 2 of 8", or is "" for a whole search.
func (l Lineage) String() string {
	label := ""
	for _, step := range l {
		label = partLabel(step.Part, step.Parts, label)
	}
	return label
}

// partLabel names a part of something that has the given label.
func partLabel(part, parts int, of string) string {
	label := fmt.Sprintf("part %d of %d", part, parts)
	if of == "" {
		return label
	}
	return label + " of " + of
}

func (l Lineage) check() error {
	for _, step := range l {
		if step.Part < 1 || step.Part > step.Parts || step.Parts > MaxParts {
			return errors.New("its part number makes no sense")
		}
		if len(step.Before.Trace) == 0 {
			return errEmptyTrace
		}
	}
	return nil
}

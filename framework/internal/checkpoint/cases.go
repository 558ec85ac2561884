package checkpoint

import (
	"crypto/sha256"
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/diagnosis"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/model"
)

// Cases is a whole stored search, or a part of one: a checkpoint for each case
// of its problem. Most problems have one. All have the same configuration and lineage.
type Cases []*Checkpoint

// Reductions returns those of the cases.
func (cases Cases) Reductions() (list []*presolve.Reduction) {
	for _, c := range cases {
		list = append(list, c.Problem.Reduction)
	}
	return list
}

// Digest is equal for equal data in equal coordinates.
func (cases Cases) Digest() string {
	if len(cases) == 1 {
		return cases[0].Problem.Digest
	}
	sum := sha256.New()
	for _, c := range cases {
		sum.Write([]byte(c.Problem.Digest))
	}
	return digest(sum)
}

// Finished reports whether no box is left to search. A void search never is.
func (cases Cases) Finished() bool {
	return !slices.ContainsFunc(cases, func(c *Checkpoint) bool { return !c.Finished() })
}

// Allows is Checkpoint.Allows for all.
func (cases Cases) Allows(config model.Config) error {
	for _, c := range cases {
		if err := c.Allows(config); err != nil {
			return err
		}
	}
	return nil
}

// Result returns what is found and proven so far.
func (cases Cases) Result() *model.Result {
	var reports []verdict.Report
	for _, c := range cases {
		reports = append(reports, c.report(c.evidence()))
	}
	return cases.result(reports)
}

func (cases Cases) result(reports []verdict.Report) *model.Result {
	result := diagnosis.Result(reports)
	if at := slices.IndexFunc(cases, func(c *Checkpoint) bool { return c.State.Void != "" }); at >= 0 {
		warning := model.Warning{Code: model.WarnVoid, Message: cases[at].State.whyVoid()}
		result.Warnings = append(result.Warnings, warning)
	}
	return result
}

// Deal is Checkpoint.Deal for all, so that each part gets its share of each case.
func (cases Cases) Deal(count int, paceOf func(whole Pace, k int) Pace) []Cases {
	parts := make([]Cases, count)
	for _, c := range cases {
		for k, part := range c.Deal(count, paceOf) {
			parts[k] = append(parts[k], part)
		}
	}
	return parts
}

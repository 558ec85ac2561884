package campaign

import (
	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/study"
)

const (
	// processMB is for the program, its plugins and the tasks under way.
	processMB = 256
	// bytesPerValue is for a value of the data, with its copies in presolve, in
	// the kernels and in a checkpoint.
	bytesPerValue = 128
)

// SearchMemoryMB returns the memory that a job of a search needs, or 0 if the
// search has no limit. A job holds its open boxes, and about as much again in
// the checkpoints that it has read and is writing.
func SearchMemoryMB(search framework.Search, problem framework.Problem) int {
	if search.MemoryLimitMB == 0 {
		return 0
	}
	values := len(problem.Responses[0].Values) * (len(problem.Design) + len(problem.Responses))
	return 2*search.MemoryLimitMB + overheadMB(values)
}

// StudyMemoryMB returns the memory that a job needs for so many of a study's
// runs at a time, or 0 if some variant has no limit.
func StudyMemoryMB(plan *study.Plan, atOnce int) int {
	limit, values := 0, 0
	for _, variant := range plan.Variants {
		if variant.Config.Search.MemoryLimitMB == 0 {
			return 0
		}
		limit = max(limit, variant.Config.Search.MemoryLimitMB)
	}
	for _, in := range plan.Instances {
		values = max(values, in.Rows*(in.Columns+1))
	}
	return atOnce * (limit + overheadMB(values))
}

func overheadMB(values int) int { return processMB + values*bytesPerValue>>20 }

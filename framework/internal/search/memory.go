package search

import (
	"fmt"
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/memory"
)

const (
	megabyte = 1 << 20
	// freeBytes are not held against any limit, so that a small one for boxes refuses no small problem.
	freeBytes = 64 * megabyte
)

// fitThreads lowers the number of threads until their assignment solvers fit the memory. It refuses if one does not.
func (s *state) fitThreads(assigner contract.Assigner) error {
	p := s.params
	user, isLarge := assigner.(memory.User)
	if !isLarge || user.Bytes()*int64(p.threads) <= freeBytes {
		return nil
	}
	room, limit := roomForMatrices(p.config.Search.MemoryLimitMB)
	need := fmt.Sprintf("the cost matrix takes %d MB in each thread, and %s", user.Bytes()/megabyte, limit)
	threads := int(min(room/user.Bytes(), int64(p.threads)))
	if threads == 0 {
		return &contract.InputError{Err: fmt.Errorf("%s: raise that limit, or divide the rows into blocks", need)}
	}
	if threads < p.threads {
		p.fewerThreads = &model.Warning{
			Code:    model.WarnFewerThreads,
			Message: fmt.Sprintf("%s, so the search ran on %d of its %d threads", need, threads, p.threads),
		}
		s.lessons.unbuilt -= p.threads - threads
		p.threads = threads
	}
	return nil
}

// roomForMatrices returns the bytes that all threads' matrices may take, and what limits that.
func roomForMatrices(limitMB int) (room int64, limit string) {
	// The rest is for the data, the boxes and the garbage collector.
	const shareOfHeadroom = 0.7
	room = math.MaxInt64
	if limitMB > 0 {
		room, limit = max(int64(limitMB)*megabyte, freeBytes), fmt.Sprint("search.memory_limit_mb is ", limitMB)
	}
	if allowed := int64(shareOfHeadroom * float64(memory.Headroom())); allowed < room {
		return allowed, fmt.Sprintf("the system's limit on this process leaves them %d MB", allowed/megabyte)
	}
	return room, limit
}

package extremes

import (
	"context"
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// The coarse filter enforces the norm, which is all that prunes short lists. The fine one enforces the residuals.
var (
	coarse = tuning{looseness: 2.7, runLooseness: 0.5, shortest: math.MinInt32, longest: 1}
	fine   = tuning{looseness: 0.07, runLooseness: 0.03, shortest: -1, longest: math.MaxInt32}
	alone  = tuning{looseness: 1.5, runLooseness: 0.25, shortest: math.MinInt32, longest: math.MaxInt32}
)

// A sieve walks the lists depth first.
type sieve[F real] struct {
	in      *contract.Instance
	options contract.Options
	kernels *kernelSet[F]
	margins margins

	// The rest is made at the first call, since most runs never sift.
	path[F]
	filters []*filter[F]
	cutoff  float64 // that the filters are for
	ends    survey[F]

	lo, hi         []float64 // the box of the path
	homeLo, homeHi []float64 // the box of the list from which the sieve looks ahead

	// These count the present call's passes over all rows, and its lists, with those of the looks ahead.
	passes, opened int64
}

func newSieve[F real](s *contract.Setup, kernels *kernelSet[F]) *sieve[F] {
	picks := min(s.Instance.Rank+int(s.Options["depth"].Int()), s.Instance.Rows)
	return &sieve[F]{
		in: s.Instance, options: s.Options, kernels: kernels,
		margins: margins{picks: picks, steps: int(s.Options["steps"].Int())},
	}
}

func (s *sieve[F]) allocate() {
	in := s.in
	width := (in.Rows + in.Rank + kernel.Lanes - 1) / kernel.Lanes * kernel.Lanes
	s.path = newPath[F](in, s.options["merge"].Float(), width, s.margins.picks)
	s.ends = newSurvey[F](in, s.blocks)
	s.lo, s.hi = make([]float64, in.Rank), make([]float64, in.Rank)
	s.homeLo, s.homeHi = make([]float64, in.Rank), make([]float64, in.Rank)
	s.cutoff = math.NaN()
	tunings := []tuning{coarse, fine}
	if !s.options["fine"].Bool() {
		tunings = []tuning{alone}
	}
	for _, t := range tunings {
		s.filters = append(s.filters, newFilter(t, s.kernels, width, s.margins.picks))
	}
}

func (s *sieve[F]) Sift(ctx context.Context, job *contract.Sifting) error {
	if s.filters == nil {
		s.allocate()
	}
	if job.Cutoff != s.cutoff {
		s.start(job.Cutoff)
	}
	s.passes, s.opened, job.Examined = 0, 0, 0
	for len(job.Lists) > 0 && s.opened < job.Budget && ctx.Err() == nil {
		last := len(job.Lists) - 1
		if err := s.follow(job.Lists[last]); err != nil {
			return err
		}
		job.Lists = job.Lists[:last]
		s.walk(ctx, job)
	}
	job.Work = s.work()
	return ctx.Err()
}

func (s *sieve[F]) start(cutoff float64) {
	const blurShare = 0.4 // of the residuals' norm
	for s.depth > 0 {
		s.leave()
	}
	s.cutoff, s.blur = cutoff, blurShare*math.Sqrt(max(cutoff, 0))
	s.levels[1].run = noRun
	for _, f := range s.filters {
		f.start(s.in, cutoff, s.margins)
	}
}

// work is as measured, in sorts. A pass has a part that does not grow with the rows.
func (s *sieve[F]) work() float64 {
	const perPass, rowsOfOverhead, rowsPerBlock = 0.3, 25, 10
	overhead := float64(rowsOfOverhead+rowsPerBlock*len(s.blocks)) / float64(s.in.Rows)
	return float64(s.passes+s.opened) * perPass * (1 + overhead)
}

// follow makes a list the path, and keeps what it shares with the former one. The picks beyond
// the deepest level, which other options have made, are dropped: a shorter list holds more.
func (s *sieve[F]) follow(list contract.List) error {
	list = list[:min(len(list), s.margins.picks)]
	shared := 0
	for shared < min(s.depth, len(list)-1) && s.pick(shared) == list[shared] {
		shared++
	}
	for s.depth > shared {
		s.retreat()
	}
	for _, pick := range list[shared:] {
		if err := s.check(pick); err != nil {
			return err
		}
		s.enter(pick.Row, run{pick.First, pick.Last})
	}
	return nil
}

func (s *sieve[F]) retreat() {
	s.leave()
	for _, f := range s.filters {
		f.known = min(f.known, s.depth)
	}
}

// walk examines the path and what lies below it. What the budget leaves undone goes back into the job.
func (s *sieve[F]) walk(ctx context.Context, job *contract.Sifting) {
	const listsPerCheck = 256 // of the context
	start := s.depth
	nextCheck := s.opened + listsPerCheck
	for {
		l := &s.levels[s.depth]
		l.children, l.next = l.children[:0], 0
		s.examine(job.Homes)
		job.Examined++
		for l.next == len(l.children) {
			if s.depth == start {
				return
			}
			s.retreat()
			l = &s.levels[s.depth]
		}
		isCheckDue := s.opened >= nextCheck
		if s.opened >= job.Budget || isCheckDue && ctx.Err() != nil {
			break
		}
		if isCheckDue {
			nextCheck = s.opened + listsPerCheck
		}
		s.enter(l.children[l.next], l.childRun)
		l.next++
	}
	for depth := start; depth <= s.depth; depth++ {
		job.Lists = s.appendWaiting(job.Lists, depth)
	}
}

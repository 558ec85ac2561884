package extremes

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// A survey finds the rows that can have each block's next responses, and chooses where to branch.
type survey[F real] struct {
	able   [][2]rowSet // by block and end
	unable [2]rowSet   // a buffer
	reach  [3]F        // a buffer
	twin   []int32     // the nearest earlier row of the block with the same entries, or −1

	// The choice is the run with the fewest rows.
	hasChoice bool
	block     int
	end       end
	run       run
	count     int
}

func newSurvey[F real](in *contract.Instance, blocks []block) survey[F] {
	s := survey[F]{unable: [2]rowSet{newRowSet(in.Rows), newRowSet(in.Rows)}}
	s.twin = slices.Repeat([]int32{-1}, in.Rows)
	entries := func(i int32) []float64 { return in.U[int(i)*in.Rank:][:in.Rank] }
	for _, b := range blocks {
		s.able = append(s.able, [2]rowSet{slices.Clone(b.free), slices.Clone(b.free)})
		rows := b.free.appendTo(nil, b.offset)
		slices.SortStableFunc(rows, func(i, j int32) int { return slices.Compare(entries(i), entries(j)) })
		for at, row := range rows[1:] {
			if slices.Equal(entries(row), entries(rows[at])) {
				s.twin[row] = rows[at]
			}
		}
	}
	return s
}

// take removes the rows that a filter keeps from each end. It reports whether every run has enough rows left.
func (s *survey[F]) take(p *path[F], f *filter[F], isFirst bool) bool {
	latest, variance := &p.levels[p.depth], f.states[f.known].variance
	s.hasChoice, s.count = false, math.MaxInt
	for at := range p.blocks {
		b := &p.blocks[at]
		isOwed := latest.owed > 0 && int(p.owner[latest.row]) == at
		runs, needed := p.openRuns(b, isOwed)
		if needed == [2]int{} {
			continue
		}
		stop := (b.end + kernel.Lanes - 1) / kernel.Lanes * kernel.Lanes
		s.reach = [3]F{F(f.room), F(p.sorted[runs[top].first]), F(p.sorted[runs[bottom].last])}
		f.kernels.reach(s.unable[top], s.unable[bottom], f.mean[b.offset:stop], variance[b.offset:stop], &s.reach)
		for e := bottom; e <= top; e++ {
			able, continues := s.able[at][e], isOwed && e == latest.end
			from := able
			if isFirst {
				from = b.free
			}
			if continues {
				s.unable[e].addUpTo(int(latest.row) - b.offset)
			}
			count := able.keep(from, s.unable[e])
			if count < needed[e] {
				return false
			}
			if continues || latest.owed == 0 && count < s.count {
				s.hasChoice, s.block, s.end, s.run, s.count = true, at, e, runs[e], count
			}
		}
	}
	return true
}

// openRuns returns the run at each end of a block, and the picks that it needs. It asks
// for none where the responses that are left are all equal, since the limits say as much.
func (p *path[F]) openRuns(b *block, isOwed bool) (runs [2]run, needed [2]int) {
	if b.left.size() > 0 && p.sorted[b.left.first] < p.sorted[b.left.last] {
		runs = [2]run{p.nextRun(b, bottom), p.nextRun(b, top)}
		needed = [2]int{runs[bottom].size(), runs[top].size()}
	}
	if latest := &p.levels[p.depth]; isOwed {
		runs[latest.end], needed[latest.end] = latest.run, latest.owed
	}
	return runs, needed
}

// branch lists the path's children: the rows that can be the next to have a response of the chosen run.
func (s *survey[F]) branch(p *path[F]) {
	l, b := &p.levels[p.depth], &p.blocks[s.block]
	needed, after := s.run.size(), int32(-1)
	if l.owed > 0 {
		needed, after = l.owed, l.row
	}
	rows := s.able[s.block][s.end].appendTo(l.children[:0], b.offset)
	l.children, l.childRun = rows[:0], s.run
	for _, row := range rows[:len(rows)-needed+1] { // the rest of the run needs later rows
		if !s.hasFreeTwin(b, row, after) {
			l.children = append(l.children, row)
		}
	}
}

// hasFreeTwin reports whether an earlier sibling has the same entries, and so stands for the same fits.
func (s *survey[F]) hasFreeTwin(b *block, row, after int32) bool {
	for twin := s.twin[row]; twin > after; twin = s.twin[twin] {
		if b.free.has(int(twin) - b.offset) {
			return true
		}
	}
	return false
}

// Package chance asks whether chance would explain a fit. Its answers become
// warnings, and no proof rests on them. Its random numbers have a fixed seed, so
// that a warning depends only on the data.
package chance

import (
	"math/rand/v2"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// OrderIsInformative reports whether the given order fits better than each of 4,999
// random ones. A random order does so once in 5,000, whatever the distributions.
// One that does not is usually beaten within a few trials.
func OrderIsInformative(in *contract.Instance) bool { return !isMatched(in, 1, 4999) }

// OrderLooksRandom reports whether a twentieth of random orders fit as well as the given one.
func OrderLooksRandom(in *contract.Instance) bool { return isMatched(in, 10, 200) }

// isMatched reports whether, in so many trials, so many random orders fit as well as the given one.
func isMatched(in *contract.Instance, times, trials int) bool {
	s := newSample(in)
	// An order that only swaps equal rows ties, and rounding must not decide that.
	const tie = 1e-9
	given := s.explained() - tie*s.most
	rng := rand.New(rand.NewPCG(1, 1))
	for ; trials > 0 && times > 0; trials-- {
		s.shuffle(rng)
		if s.explained() >= given {
			times--
		}
	}
	return times == 0
}

// A sample is some rows of an instance, centred in each block. They are chosen by
// their places alone, so a random order of all rows gives a random order of these.
type sample struct {
	rank, responses int
	u, y            []float64 // by rows
	blockStart      []int
	order           []int32 // each row's response
	most            float64 // no order explains more
	sums            []float64
}

func newSample(in *contract.Instance) *sample {
	// This keeps a trial to some tens of microseconds.
	const orderWork, fewestRows, mostRows, leastInBlock = 50_000, 100, 1000, 20
	rows := min(max(orderWork/max(in.Dim(), 1), fewestRows), mostRows)

	var blocks []int // those in which rows can move
	for b, end := range in.BlockStart[1:] {
		if end-in.BlockStart[b] > 1 {
			blocks = append(blocks, b)
		}
	}
	inBlock := max(rows/max(len(blocks), 1), leastInBlock)
	sizeOf := func(b int) int { return in.BlockStart[b+1] - in.BlockStart[b] }
	total := 0
	for _, b := range blocks {
		total += min(sizeOf(b), inBlock)
	}
	s := &sample{rank: in.Rank, responses: in.Responses, blockStart: []int{0}, sums: make([]float64, in.Dim())}
	for at := 0; at < len(blocks); at += (total + rows - 1) / rows {
		size := sizeOf(blocks[at])
		s.addBlock(in, spaced(in.BlockStart[blocks[at]], size, min(size, inBlock)))
	}
	s.most = numeric.Dot(s.u, s.u) * numeric.Dot(s.y, s.y)
	return s
}

// spaced returns count rows, evenly spread over size rows from the first.
func spaced(first, size, count int) []int {
	rows := make([]int, count)
	for k := range rows {
		rows[k] = first + k*size/count
	}
	return rows
}

func (s *sample) addBlock(in *contract.Instance, rows []int) {
	s.u = appendCentred(s.u, in.U, in.Rank, rows)
	s.y = appendCentred(s.y, in.Y, in.Responses, rows)
	for range rows {
		s.order = append(s.order, int32(len(s.order)))
	}
	s.blockStart = append(s.blockStart, len(s.order))
}

// appendCentred appends some rows of a matrix, less their mean.
func appendCentred(to, matrix []float64, width int, rows []int) []float64 {
	mean := make([]float64, width)
	for _, i := range rows {
		numeric.AddScaled(mean, 1/float64(len(rows)), matrix[i*width:])
	}
	for _, i := range rows {
		for k, level := range mean {
			to = append(to, matrix[i*width+k]-level)
		}
	}
	return to
}

func (s *sample) shuffle(rng *rand.Rand) {
	for b, end := range s.blockStart[1:] {
		block := s.order[s.blockStart[b]:end]
		rng.Shuffle(len(block), func(i, j int) { block[i], block[j] = block[j], block[i] })
	}
}

// explained returns ‖UᵀΠY‖². Without blocks or sampling, that is the sum of squares which the fit explains.
func (s *sample) explained() float64 {
	clear(s.sums)
	for i, j := range s.order {
		for k, y := range s.y[int(j)*s.responses:][:s.responses] {
			numeric.AddScaled(s.sums[k*s.rank:][:s.rank], y, s.u[i*s.rank:])
		}
	}
	return numeric.Dot(s.sums, s.sums)
}

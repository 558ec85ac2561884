// Command kernels repeats one kernel's work on 64 items, for an emulator to count its instructions.
//
//	kernels sort|smooth KERNEL REPEATS
package main

import (
	"context"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strconv"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/kernel"
	smooth "github.com/ccvmin/ccvmin/plugins/bound-smooth"
)

const rows, rank, items = 100, 8, 64

// The instructions are counted on the main thread.
func init() { runtime.LockOSThread() }

func main() {
	if len(os.Args) != 4 {
		log.Fatal("usage: kernels sort|smooth KERNEL REPEATS")
	}
	isa, err := kernel.ISA(os.Args[2]).Resolve()
	check(err)
	repeats, err := strconv.Atoi(os.Args[3])
	check(err)

	// These are orthonormal, and of norm 1, on average. That is enough for the usual work.
	rng := rand.New(rand.NewPCG(1, 1))
	draw := func(count, length int) (values []float64) {
		for range count * length {
			values = append(values, rng.NormFloat64()/math.Sqrt(float64(length)))
		}
		return values
	}
	in := &contract.Instance{
		Rows: rows, Rank: rank, Responses: 1, U: draw(rank, rows), Y: draw(1, rows), BlockStart: []int{0, rows},
	}
	prepare := map[string]func(*contract.Instance, kernel.ISA, []float64) func(){"sort": sorting, "smooth": bounding}
	work := prepare[os.Args[1]](in, isa, draw(items, rank))
	for range repeats {
		work()
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func sorting(in *contract.Instance, isa kernel.ISA, points []float64) func() {
	matcher := kernel.NewMatcher(isa, in.U, in.Y, in.BlockStart)
	lower, cost := make([]float64, items), make([]float64, items)
	return func() { matcher.Bound(points, lower, cost) }
}

func bounding(in *contract.Instance, isa kernel.ISA, centres []float64) func() {
	const halfWidth, cutoff = 0.08, 1e-4
	options, err := smooth.Plugin.Resolve(contract.Options{"always": contract.Bool(true)})
	check(err)
	bound, err := smooth.Plugin.New.(contract.NewBound)(&contract.Setup{Instance: in, Options: options, Kernel: isa})
	check(err)
	boxes := &contract.Boxes{Dim: rank}
	lo, hi := make([]float64, rank), make([]float64, rank)
	return func() {
		boxes.Truncate(0)
		for centre := range slices.Chunk(centres, rank) {
			for k, z := range centre {
				z = min(max(z, halfWidth-1), 1-halfWidth)
				lo[k], hi[k] = z-halfWidth, z+halfWidth
			}
			boxes.Add(lo, hi)
		}
		check(bound.Bound(context.Background(), boxes, cutoff))
	}
}

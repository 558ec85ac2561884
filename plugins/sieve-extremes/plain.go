package extremes

import "math"

//go:generate go run -C ../../tools ./asmgen extremes ../plugins/sieve-extremes

// A real is float32 for the assembly, and float64 for its plain twin.
type real interface{ float32 | float64 }

// A move tells a kernel which row moves the others, and how far. The assembly relies on the order of its fields.
type move[F real] struct {
	row, depth int32
	// worst&^keep receives the row that lies furthest beyond its limits afterwards, for its variance.
	keep, worst uint32
	scale, step F
}

// A kernelSet has the kernels of one instruction set. They do not check lengths.
//
// Their vectors are as long as covariance, which is a multiple of kernel.Lanes. The factor holds
// one for each level, and limits holds the lower limits and then the upper ones. Tags counts from 0.
type kernelSet[F real] struct {
	// pair adds a column to the factor, and conditions the means and variances on it. A weight is a variance's inverse.
	pair func(m *move[F], factor, covariance, mean, newMean, weight, limits []F, tags []int32,
		variance, newVariance []F)
	// hold moves only the means.
	hold func(m *move[F], factor, covariance, mean, newMean, weight, limits []F, tags []int32)
	// reach sets a bit for each row that cannot rise to the top, or fall to the bottom.
	// The ends are the room and those two.
	reach func(notTop, notBottom []uint64, mean, variance []F, ends *[3]F)
}

type (
	move32   = move[float32]
	routines = kernelSet[float32]
)

// plain is the twin of the assembly.
var plain = &kernelSet[float64]{pair: plainPair, hold: plainHold, reach: plainReach}

func plainPair(
	m *move[float64], factor, covariance, mean, newMean, weight, limits []float64, _ []int32,
	variance, newVariance []float64,
) {
	newColumn := factor[int(m.depth)*len(covariance):]
	for i := range covariance {
		entry := conditional(m, factor, covariance, i) * m.scale
		newColumn[i] = entry
		newMean[i] = mean[i] + m.step*entry
		newVariance[i] = variance[i] - entry*entry
		weight[i] = 1 / newVariance[i]
	}
	m.worst = worstRow(newMean[:len(covariance)], weight, limits)
}

func plainHold(m *move[float64], factor, covariance, mean, newMean, weight, limits []float64, _ []int32) {
	for i := range covariance {
		newMean[i] = mean[i] + m.step*conditional(m, factor, covariance, i)
	}
	m.worst = worstRow(newMean[:len(covariance)], weight, limits)
}

// conditional returns the covariance of row i and the moved row, given the picks so far.
func conditional(m *move[float64], factor, covariance []float64, i int) float64 {
	left := covariance[i]
	for at := 0; at < int(m.depth)*len(covariance); at += len(covariance) {
		left -= factor[at+int(m.row)] * factor[at+i]
	}
	return left
}

func worstRow(mean, weight, limits []float64) (worst uint32) {
	most := 0.0
	for i, centre := range mean {
		excess := math.Max(centre-limits[len(mean)+i], limits[i]-centre)
		if score := excess * excess * weight[i]; excess > 0 && score > most {
			worst, most = uint32(i), score
		}
	}
	return worst
}

func plainReach(notTop, notBottom []uint64, mean, variance []float64, ends *[3]float64) {
	room, top, bottom := ends[0], ends[1], ends[2]
	for i, centre := range mean {
		mark := func(bits rowSet, distance float64) {
			bits.remove(i)
			if distance > 0 && distance*distance > room*variance[i] {
				bits.add(i)
			}
		}
		mark(notTop, top-centre)
		mark(notBottom, centre-bottom)
	}
}

package evidence

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/framework/near"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A background is where chance puts the responses.
//
// It spreads them evenly over their ranges, except where they crowd. There it is easy to come
// close to one, so an even spread would find evidence in any two skewed lists.
type background struct {
	width     int       // the directions in which the responses vary
	logVolume []float64 // by the problem's rows: the logarithm of one over the density at each response
	valueOf   []int32   // likewise: a number that only equal responses share
	// leastVariance is the floor for the noise. Chance alone makes some exact fits to rounded values.
	leastVariance float64
	// seenShare is the share of the RSS that lies in those directions.
	seenShare float64
}

// neighbours is how many of some responses measure the density at one. A short list shows its clusters only to a few.
func neighbours(responses int) int {
	const least, most = 3, 8
	return min(max(responses/4, least), most, responses-1)
}

// allowance is the logarithm of the factor by which the density of so many responses is lowered. One
// pairing stands for all those like it. In a long list, that takes more than this from a chance fit for each pair.
func allowance(responses int) float64 {
	const ofLongList, halfway = 0.6, 20
	return ofLongList * float64(responses) / float64(responses+halfway)
}

func newBackground(problem *model.Problem, blocks []presolve.Block) background {
	var all []int32
	for _, block := range blocks {
		all = append(all, block.Responses...)
	}
	count := len(problem.Responses[0].Values)
	b := background{logVolume: make([]float64, count), valueOf: make([]int32, count)}
	columns := mixed(problem.Responses)
	b.seenShare = float64(len(columns)) / float64(len(problem.Responses))
	cloud := near.Whiten(pointsOf(columns, all), len(columns))
	if b.width = cloud.Width; b.width == 0 {
		return b
	}
	var logRanges, logSteps []float64
	for _, column := range columns {
		values := slices.Compact(slices.Sorted(slices.Values(valuesAt(column.Values, all))))
		if len(values) > 1 {
			step := resolution(values)
			logRanges = append(logRanges, math.Log(values[len(values)-1]/2-values[0]/2)+math.Ln2)
			logSteps = append(logSteps, math.Log(step))
			b.leastVariance += step * step / 4 / float64(b.width)
		}
	}
	// If columns repeat each other, only some of them count.
	inWidth := func(logs []float64) float64 { return floats.Sum(logs) * float64(b.width) / float64(len(logs)) }
	for i, response := range all {
		// In many directions, neighbours are too far apart to show the density. A Gaussian's still holds.
		gaussian := cloud.LogUnit + (float64(b.width)*math.Log(2*math.Pi)+numeric.Dot(cloud.Point(i), cloud.Point(i)))/2
		b.logVolume[response] = min(inWidth(logRanges), gaussian+allowance(len(all)))
	}
	b.narrow(cloud, all, inWidth(logSteps))
	first := 0
	for _, block := range blocks {
		own := cloud
		own.Points = cloud.Points[first*b.width:][:len(block.Responses)*b.width]
		if first += len(block.Responses); len(blocks) > 1 {
			b.narrow(own, block.Responses, inWidth(logSteps))
		}
	}
	return b
}

// mixed returns the responses or, if they are very many, a few random mixtures of them with the same noise.
func mixed(responses []model.Column) []model.Column {
	const most = 32
	if len(responses) <= most {
		return responses
	}
	rng := rand.New(rand.NewPCG(1, 1))
	mixtures := make([]model.Column, most)
	for k := range mixtures {
		mixtures[k].Values = make([]float64, len(responses[0].Values))
		for _, column := range responses {
			sign := float64(2*rng.IntN(2) - 1)
			numeric.AddScaled(mixtures[k].Values, sign/math.Sqrt(float64(len(responses))), column.Values)
		}
	}
	return mixtures
}

func valuesAt(column []float64, rows []int32) []float64 {
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = column[row]
	}
	return values
}

func pointsOf(columns []model.Column, rows []int32) (points []float64) {
	for _, row := range rows {
		for _, column := range columns {
			points = append(points, column.Values[row])
		}
	}
	return points
}

// narrow lowers the volumes of some responses to what their neighbours among each other give, by the
// estimate of Kozachenko and Leonenko. A value that repeats has its cell of the grid, for its share of the rows.
func (b *background) narrow(cloud near.Cloud, responses []int32, logCell float64) {
	count := len(responses)
	if count < 2 {
		return
	}
	half := float64(b.width) / 2
	logGamma, _ := math.Lgamma(half + 1)
	logBall := half*math.Log(math.Pi) - logGamma + cloud.LogUnit
	// In many directions, a cluster's points lie √2 times as far from each other as from its centre.
	const fewDirections = 3
	logBall -= float64(max(b.width-fewDirections, 0)) * math.Ln2 / 2
	found := make([]near.Entry, 1+neighbours(count)) // each is its own nearest
	logShare := mathext.Digamma(float64(len(found)-1)) - mathext.Digamma(float64(count))
	tree := near.NewTree(cloud.Points, b.width)

	order := make([]int, count)
	for i := range order {
		order[i] = i
	}
	compare := func(i, j int) int { return slices.Compare(cloud.Point(i), cloud.Point(j)) }
	slices.SortFunc(order, compare)
	for len(order) > 0 {
		equal := 1
		for equal < len(order) && compare(order[0], order[equal]) == 0 {
			equal++
		}
		local := logCell + math.Log(float64(count)/float64(equal))
		if square := tree.Nearest(cloud.Point(order[0]), found)[len(found)-1].Distance; square > 0 {
			local = logBall + half*math.Log(square) - logShare
		}
		for _, i := range order[:equal] {
			b.logVolume[responses[i]] = min(b.logVolume[responses[i]], local+allowance(count))
			b.valueOf[responses[i]] = cmp.Or(b.valueOf[responses[i]], 1+responses[order[0]])
		}
		order = order[equal:]
	}
}

// resolution returns the step of a grid that holds some rising values. If it finds none, it returns the finest tried.
func resolution(values []float64) float64 {
	const mostParts = 10_000 // of the smallest gap
	gaps := make([]float64, len(values)-1)
	for i := range gaps {
		gaps[i] = values[i+1] - values[i]
	}
	smallest := slices.Min(gaps)
	if len(gaps) == 1 {
		return smallest
	}
	at := slices.Index(gaps, smallest)
	errorOf := func(i int) float64 { return 4 * numeric.Unit * max(math.Abs(values[i]), math.Abs(values[i+1])) }
	isGrid := func(step float64) bool {
		const mostDoubt = 0.01 // beyond it, rounding hides whether a gap is a whole number of steps
		tested := 0
		for i, gap := range gaps {
			steps := gap / step
			doubt := errorOf(i)/step + steps*errorOf(at)/smallest
			if doubt > mostDoubt {
				continue
			}
			if math.Abs(steps-math.Round(steps)) > doubt {
				return false
			}
			tested++
		}
		return 2*tested > len(gaps) && tested > 1
	}
	parts := 1.0
	for parts < mostParts && !isGrid(smallest/parts) {
		parts++
	}
	// Nor can a fit show less noise than the rounding of a usual value.
	usual := max(math.Abs(values[len(values)/4]), math.Abs(values[3*len(values)/4]))
	return max(smallest/parts, 64*numeric.Unit*usual)
}

package studyreport

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/internal/study/stats"
)

// findings says, in a few sentences, what differs and by how much.
func (r *report) findings() []string {
	const mostClear = 4
	list := []string{fmt.Sprintf("The baseline, %s, certifies %d of %d instances, with a mean time of %s.",
		r.Variants[r.Baseline].Name, r.count(r.Baseline, nil, certified), r.planned(r.Baseline),
		r.mean(r.Baseline, timeCost, nil))}
	var clear []int
	effect := make([]float64, len(r.Variants)) // of those
	var unclear, tooFew, heuristic []string
	for v, variant := range r.Variants {
		switch c := r.compare(v, timeCost); {
		case v == r.Baseline || math.IsNaN(c.Value) || c.void || slices.Contains(c.caveats, otherObjective):
		case len(variant.Config.Bounds) == 0:
			heuristic = append(heuristic, fmt.Sprintf("%s on %d of %d", variant.Name, r.bestFits(v), r.planned(v)))
		case c.Clusters < stats.LeastClusters:
			tooFew = append(tooFew, variant.Name)
		case c.Low > 1 || c.High < 1:
			clear = append(clear, v)
			effect[v] = math.Abs(math.Log(c.Value))
		default:
			unclear = append(unclear, variant.Name)
		}
	}
	slices.SortStableFunc(clear, func(a, b int) int { return cmp.Compare(effect[b], effect[a]) })
	for _, v := range clear[:min(len(clear), mostClear)] {
		list = append(list, r.difference(v))
	}
	if len(unclear) > 0 {
		list = append(list, "No clear difference in time from the baseline: "+several(unclear)+".")
	}
	if len(tooFew) > 0 {
		list = append(list, fmt.Sprintf("Too few seeds or files for an interval, which needs %d, "+
			"so nothing is concluded about: %s.", stats.LeastClusters, several(tooFew)))
	}
	if len(heuristic) > 0 {
		list = append(list, "Without a bound nothing is proven. Such variants reach the best fit: "+
			strings.Join(heuristic, "; ")+".")
	}
	return append(list, r.twins()...)
}

func several(variants []string) string {
	const most = 3
	if len(variants) > most {
		return fmt.Sprint(len(variants), " variants")
	}
	return strings.Join(variants, "; ")
}

func (r *report) difference(variant int) string {
	text := fmt.Sprintf("%s takes %s times as long as the baseline, and %s times the nodes",
		r.Variants[variant].Name, r.compare(variant, timeCost), r.compare(variant, nodeCost))
	if stopped := r.count(variant, nil, cutShort); stopped > 0 {
		text += fmt.Sprintf("; %d of its runs hit a limit, so its true cost is higher", stopped)
	}
	return text + "."
}

// twins names the variants that differ only in name. They share their runs, so their agreement shows nothing.
func (r *report) twins() (list []string) {
	firstWith := map[string]int{} // by key
	told := map[int]bool{}
	for _, run := range r.Runs {
		first, taken := firstWith[run.Key]
		if !taken {
			firstWith[run.Key] = run.Variant
		} else if first != run.Variant && !told[run.Variant] {
			told[run.Variant] = true
			list = append(list, fmt.Sprintf("%s has the same settings as %s, and shares its runs.",
				r.Variants[run.Variant].Name, r.Variants[first].Name))
		}
	}
	return list
}

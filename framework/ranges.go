package framework

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A RangeQuery says which pairings count: those with an RSS of at most MaxRSS
// or, if NoiseSD is set, at most what Gaussian noise of that standard deviation
// leaves with probability Level.
type RangeQuery struct{ MaxRSS, NoiseSD, Level float64 }

// A Range encloses one least-squares coefficient over all pairings that count.
type Range struct {
	Response string `json:"response"`
	Column   string `json:"column"` // "(intercept)" for that
	// Lower and Upper are proven, whatever the status.
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
	// These are the most extreme values of pairings that were found, or nil.
	AttainedLower *float64 `json:"attained_lower"`
	AttainedUpper *float64 `json:"attained_upper"`
}

// The statuses of Ranges, beside those of limits.
const (
	StatusComplete   Status = "complete"
	StatusInfeasible Status = "infeasible" // proven: no pairing fits that well
)

// Ranges is the answer to a RangeQuery.
type Ranges struct {
	Version int     `json:"version"`
	Status  Status  `json:"status"`
	MaxRSS  float64 `json:"max_rss"`
	// RSS is the least that was found.
	RSS float64 `json:"rss"`
	// Ranges goes response by response, with the intercept last. It is empty if no pairing counts.
	Ranges    []Range   `json:"ranges"`
	Nodes     int64     `json:"nodes"`
	Seconds   float64   `json:"seconds"`
	Warnings  []Warning `json:"warnings"`
	DependsOn []string  `json:"depends_on"`
}

// FindRanges bounds each coefficient over all pairings that fit well enough. It
// is the search of Solve with the cutoff held fixed: each coefficient is linear
// in a pairing's point, so the boxes that survive enclose it.
//
// It ignores the settings Save, SaveEvery and Exchange: a search for ranges has
// no checkpoint. A time limit that ends during presolve is an error, since no
// range is known before.
func FindRanges(ctx context.Context, problem Problem, settings Settings, query RangeQuery) (ranges *Ranges, err error) {
	if len(settings.Config.Bounds) == 0 {
		return nil, &InputError{errors.New("ranges need a bound, and none is configured")}
	}
	r, err := newRun(ctx, &problem, settings, settings.Config.Search.TimeLimit)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, r.close()) }()
	if r.partial {
		return nil, errors.New("the time limit ended during presolve, before any range was known: give a longer one")
	}
	maxRSS, err := r.threshold(query)
	if err != nil {
		return nil, &InputError{err}
	}
	r.goal = r.newGoal(maxRSS)
	r.reach = r.goal.nothing()
	limited, cancel := withTimeLimit(ctx, r.began, r.search.TimeLimit)
	defer cancel()
	if err := r.begin(limited, settings, r.plantRoot); err != nil {
		return nil, err
	}
	r.work(limited)
	r.eachOpen(func(boxes *Boxes, i int) { r.goal.cover(&r.reach, boxes, i, true) })
	proven := r.reach.clone()
	support := r.stretch(limited)
	r.upholdRanges(proven)
	if r.err != nil {
		return nil, r.err
	}
	ranges = &Ranges{Version: ResultVersion, Status: r.stopReason(limited), MaxRSS: maxRSS, RSS: r.rss(r.best.residual),
		Ranges: []Range{}, Nodes: r.nodes, Warnings: append([]Warning{}, r.warnings...), DependsOn: r.history().DependsOn}
	if r.reach.outer[0] > math.Inf(-1) {
		r.listRanges(ranges, support)
	} else {
		ranges.Status = StatusInfeasible
	}
	if ranges.Status == StatusPrecision {
		ranges.Status = StatusComplete
	}
	ranges.Seconds = time.Since(r.began).Seconds()
	return ranges, nil
}

// upholdRanges fails the run if a pairing that counts lies outside what the tree has proven.
func (r *run) upholdRanges(proven reach) {
	if r.trivial() { // there was no tree
		return
	}
	for d, direction := range r.goal.directions {
		if r.reach.attained[d] > proven.outer[d]+r.pointError()*sumAbs(direction) {
			r.failIf(r.refutation(errors.New("a pairing that fits well enough lies outside the ranges that were proven")))
			return
		}
	}
}

func (r *reduction) threshold(q RangeQuery) (float64, error) {
	if q.NoiseSD == 0 {
		if !(q.MaxRSS >= 0) || math.IsInf(q.MaxRSS, 1) {
			return 0, fmt.Errorf("the largest RSS must be finite and not negative, not %v", q.MaxRSS)
		}
		return q.MaxRSS, nil
	}
	if !(q.NoiseSD > 0 && q.NoiseSD < 1e140 && q.Level > 0 && q.Level < 1) {
		return 0, fmt.Errorf("the noise must be positive and the level between 0 and 1, not %v and %v", q.NoiseSD, q.Level)
	}
	freedom := r.Rows - r.Rank
	if r.constant != nil {
		freedom--
	}
	if freedom <= 0 {
		return 0, nil
	}
	return q.NoiseSD * q.NoiseSD * distuv.ChiSquared{K: float64(freedom * r.Responses)}.Quantile(q.Level), nil
}

func (r *run) listRanges(ranges *Ranges, support []float64) {
	columns := append(names(r.problem.Design, "x"), "(intercept)")
	for k, fit := range r.fits(make([]float64, r.Dim())) {
		for j, offset := range append(fit.Coefficients, fit.Intercept) {
			if j == len(fit.Coefficients) && !r.problem.Intercept {
				continue
			}
			up := 2 * (k*len(columns) + j)
			// The way back from points to coefficients is rounded too.
			margin := 1e-9 * (sumAbs(r.goal.directions[up]) + math.Abs(offset))
			item := Range{Response: fit.Response, Column: columns[j],
				Lower: offset - min(r.reach.outer[up+1], support[up+1]) - margin, Upper: offset + min(r.reach.outer[up], support[up]) + margin}
			if !math.IsInf(r.reach.attained[up], -1) {
				item.AttainedLower, item.AttainedUpper = new(offset-r.reach.attained[up+1]), new(offset+r.reach.attained[up])
			}
			ranges.Ranges = append(ranges.Ranges, item)
		}
	}
}

// stretch improves the attained values, by leaning the best point ever further
// along each direction. It returns each direction's greatest value over all
// pairings, which with one response is one sort, or +Inf.
func (r *run) stretch(ctx context.Context) []float64 {
	support := slices.Repeat([]float64{math.Inf(1)}, len(r.goal.directions))
	t := &task{best: r.best, reach: r.reach}
	r.goal.attain(&t.reach, r.best.point, r.best.residual)
	for d := 0; d < len(support) && !r.trivial() && r.err == nil; d++ {
		w, direction := r.idle[0], slices.Clone(r.goal.directions[d])
		scaleToUnit(direction)
		if r.Responses == 1 {
			w.matcher.sorter.Match(direction, w.matcher.pairing)
			c := r.evaluate(w.matcher.pairing, "")
			r.goal.attain(&t.reach, c.point, c.residual)
			support[d] = numeric.Dot(r.goal.directions[d], c.point) + r.pointError()*sumAbs(r.goal.directions[d])
		}
		for lean := math.Sqrt(r.goal.cutoff) / 8; lean < 8 && ctx.Err() == nil && r.err == nil; lean *= 1.5 {
			point := slices.Clone(r.best.point)
			numeric.AddScaled(point, lean, direction)
			_, _, err := w.try(ctx, t, point, "tree")
			r.failIf(unlessStopped(ctx, err))
		}
	}
	r.reach = t.reach
	return support
}

package chart

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
)

func (a Axis) apply(axis *plot.Axis) {
	axis.Label.Text = shorten(a.Label, 50)
	axis.Label.TextStyle.Font = sans
	axis.Tick.Label.Font = sans
	if a.Log {
		axis.Min, axis.Max = axis.Min/1.1, axis.Max*1.1
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
		return
	}
	if a.Zero {
		axis.Min, axis.Max = min(axis.Min, 0), max(axis.Max, 0)
	}
	margin := 0.02 * (axis.Max - axis.Min)
	if margin <= 1e-9*math.Abs(axis.Max) {
		margin = max(0.1*math.Abs(axis.Max), 1e-9)
	}
	axis.Min -= margin
	axis.Max += margin
	fractional := func(t plot.Tick) bool { return math.Abs(t.Value-math.Round(t.Value)) > 1e-9 }
	axis.Tick.Marker = plot.TickerFunc(func(low, high float64) []plot.Tick {
		return slices.DeleteFunc(linearTicks(low, high), func(t plot.Tick) bool { return a.Whole && fractional(t) })
	})
}

func tickLabel(value float64) string {
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(fmt.Sprintf("%.6g", value))
}

func linearTicks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/3)))
	for _, factor := range []float64{2, 2.5} {
		if (high-low)/step > 7 {
			step *= factor
		}
	}
	for i := math.Ceil(low / step); i*step <= high; i++ {
		ticks = append(ticks, plot.Tick{Value: i * step, Label: tickLabel(i*step + 0)})
	}
	return ticks
}

func logTicks(low, high float64) (ticks []plot.Tick) {
	decades := math.Log10(high / low)
	if decades < 0.7 {
		return linearTicks(low, high)
	}
	for e := math.Floor(math.Log10(low)); e <= math.Log10(high); e++ {
		for _, digit := range []float64{1, 2, 5} {
			value := digit * math.Pow(10, e)
			if value >= low && value <= high &&
				(decades < 2.2 || digit == 1 && math.Mod(e, math.Ceil(decades/6)) == 0) {
				ticks = append(ticks, plot.Tick{Value: value, Label: tickLabel(value)})
			}
		}
	}
	return ticks
}

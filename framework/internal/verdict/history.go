package verdict

import (
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A History is the work behind a result, over any number of runs. The fields
// are those of model.Result.
type History struct {
	Nodes     int64               `json:"nodes"`
	Seconds   float64             `json:"seconds"`
	Trace     []model.Improvement `json:"trace"`
	Plugins   []model.PluginStats `json:"plugins"`
	DependsOn []string            `json:"depends_on"`

	Counters       []model.Count `json:"counters,omitempty"`
	StartupSeconds float64       `json:"startup_seconds,omitempty"`
}

// Trusted reports whether a proof rests on the word of such a plugin. The
// search itself checks what the other kinds say.
func Trusted(kind contract.Kind) bool { return kind == contract.KindLap || kind == contract.KindBound }

// Plus adds other's counts and trusted plugins, and keeps h's trace.
func (h History) Plus(other History) History {
	sum := History{
		Nodes:     h.Nodes + other.Nodes,
		Seconds:   h.Seconds + other.Seconds,
		Trace:     h.Trace,
		Plugins:   addStats(h.Plugins, other.Plugins),
		DependsOn: append([]string{}, h.DependsOn...),

		Counters:       addCounts(h.Counters, other.Counters),
		StartupSeconds: h.StartupSeconds + other.StartupSeconds,
	}
	for _, label := range other.DependsOn {
		if !slices.Contains(h.DependsOn, label) {
			sum.DependsOn = append(sum.DependsOn, label)
		}
	}
	return sum
}

// Beside is Plus for the work on another case of the problem, which ran on the same clock.
func (h History) Beside(other History) History {
	sum := h.Plus(other)
	sum.Seconds = max(h.Seconds, other.Seconds)
	sum.StartupSeconds = max(h.StartupSeconds, other.StartupSeconds)
	return sum
}

// addStats adds plugins by name. One that is configured twice has two entries,
// which are matched in order.
func addStats(first, second []model.PluginStats) []model.PluginStats {
	sums := slices.Clone(first)
	matched := make([]bool, len(first))
	for _, p := range second {
		at := 0
		for at < len(first) && (matched[at] || first[at].Kind != p.Kind || first[at].Name != p.Name) {
			at++
		}
		if at == len(first) {
			sums = append(sums, p)
			continue
		}
		matched[at] = true
		sum := &sums[at]
		sum.Calls += p.Calls
		sum.Items += p.Items
		sum.Successes += p.Successes
		sum.Seconds += p.Seconds
		sum.CPUSeconds += p.CPUSeconds
	}
	return sums
}

// addCounts adds counters by name, also those of a plugin that is configured twice.
func addCounts(first, second []model.Count) []model.Count {
	sums := slices.Clone(first)
	for _, count := range second {
		same := func(c model.Count) bool { return c.Plugin == count.Plugin && c.Name == count.Name }
		at := slices.IndexFunc(sums, same)
		if at < 0 {
			sums = append(sums, count)
		} else {
			sums[at].Value += count.Value
		}
	}
	return sums
}

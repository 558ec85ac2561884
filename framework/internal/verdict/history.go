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

	Sifted         int64         `json:"sifted,omitempty"`
	Stages         []model.Stage `json:"stages,omitempty"`
	Counters       []model.Count `json:"counters,omitempty"`
	StartupSeconds float64       `json:"startup_seconds,omitempty"`
}

// Trusted reports whether a proof rests on the word of such a plugin. The
// search itself checks what the other kinds say.
func Trusted(kind contract.Kind) bool {
	return kind == contract.KindLap || kind == contract.KindBound || kind == contract.KindSieve
}

// Plus adds other's counts and trusted plugins, and keeps h's trace.
func (h History) Plus(other History) History {
	sum := History{
		Nodes:     h.Nodes + other.Nodes,
		Seconds:   h.Seconds + other.Seconds,
		Trace:     h.Trace,
		Plugins:   addStats(h.Plugins, other.Plugins),
		DependsOn: append([]string{}, h.DependsOn...),

		Sifted:         h.Sifted + other.Sifted,
		Stages:         addStages(h.Stages, other.Stages),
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
	same := func(a, b model.Count) bool { return a.Plugin == b.Plugin && a.Name == b.Name }
	return addAlike(first, second, same, func(sum *model.Count, count model.Count) { sum.Value += count.Value })
}

func addStages(first, second []model.Stage) []model.Stage {
	same := func(a, b model.Stage) bool { return a.Name == b.Name }
	return addAlike(first, second, same, func(sum *model.Stage, stage model.Stage) {
		sum.Calls += stage.Calls
		sum.Items += stage.Items
		sum.Successes += stage.Successes
		sum.Seconds += stage.Seconds
	})
}

// addAlike adds each entry of second to the one of first that is the same, or else appends it.
func addAlike[Entry any](first, second []Entry, same func(a, b Entry) bool, add func(*Entry, Entry)) []Entry {
	sums := slices.Clone(first)
	for _, entry := range second {
		if at := slices.IndexFunc(sums, func(sum Entry) bool { return same(sum, entry) }); at >= 0 {
			add(&sums[at], entry)
		} else {
			sums = append(sums, entry)
		}
	}
	return sums
}

package framework

import (
	"slices"
	"time"

	"github.com/ccvmin/ccvmin/internal/base/build"
)

// A history is the work behind a result, over any number of runs.
type history struct {
	Nodes     int64         `json:"nodes"`
	Seconds   float64       `json:"seconds"`
	Trace     []Improvement `json:"trace"`
	Plugins   []PluginStats `json:"plugins"`
	DependsOn []string      `json:"depends_on"`
}

// plus adds other's counts and trusted plugins, and keeps h's trace.
func (h history) plus(other history) history {
	h.Nodes, h.Seconds = h.Nodes+other.Nodes, h.Seconds+other.Seconds
	h.Plugins, h.DependsOn = slices.Clone(h.Plugins), append([]string{}, h.DependsOn...)
	taken := map[int]bool{} // a plugin may be configured twice
	for _, p := range other.Plugins {
		at := 0
		for at < len(h.Plugins) && (taken[at] || h.Plugins[at].Kind != p.Kind || h.Plugins[at].Name != p.Name) {
			at++
		}
		if taken[at] = true; at == len(h.Plugins) {
			h.Plugins = append(h.Plugins, PluginStats{Kind: p.Kind, Name: p.Name})
		}
		sum := &h.Plugins[at]
		sum.Calls, sum.Items, sum.Successes = sum.Calls+p.Calls, sum.Items+p.Items, sum.Successes+p.Successes
		sum.Seconds, sum.CPUSeconds = sum.Seconds+p.Seconds, sum.CPUSeconds+p.CPUSeconds
	}
	known := len(h.DependsOn)
	for _, label := range other.DependsOn {
		if !slices.Contains(h.DependsOn[:known], label) {
			h.DependsOn = append(h.DependsOn, label)
		}
	}
	return h
}

// seconds is the time of this run and of those that it goes on from.
func (r *run) seconds() float64 { return r.earlier.Seconds + time.Since(r.began).Seconds() }

func (r *run) history() history {
	var own history
	for i, t := range r.tallies {
		s := r.slots[i]
		stats := PluginStats{Kind: s.Kind(), Name: s.Name, Calls: t.calls, Items: t.items, Seconds: t.time.Seconds(), Successes: t.successes}
		if s.external != nil && r.closed {
			stats.CPUSeconds = s.external.CPUTime().Seconds()
		}
		if s.Kind().provesBounds() && (s.external != nil || !build.BuiltIn(s.FullName(), s.New)) {
			own.DependsOn = append(own.DependsOn, s.label())
		}
		own.Plugins = append(own.Plugins, stats)
	}
	h := r.earlier.plus(own)
	h.Nodes, h.Seconds, h.Trace = r.nodes, r.seconds(), slices.Clone(r.trace)
	return h
}

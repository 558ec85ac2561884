package studyreport

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/ccvmin/ccvmin/internal/config/keylist"
	"github.com/ccvmin/ccvmin/internal/report/page"
	"github.com/ccvmin/ccvmin/internal/study"
)

// This file says what was run: the instances, the limits, and the variants' settings.

// limitKeys are those of [search] that say when a run ends, and what it may use.
var limitKeys = []string{"time_limit", "node_limit", "depth_limit", "gap", "threads", "memory_limit_mb"}

func limitOf(v study.Variant, key string) string {
	return strings.Trim(v.Config.Search.Values()[key].String(), `"`)
}

// valueLists gathers the different values of some keys, each in the order of their first appearance.
type valueLists struct {
	keys   []string
	values map[string][]string
	seen   map[[2]string]bool
}

func (l *valueLists) add(key, value string) {
	if l.values == nil {
		l.values, l.seen = map[string][]string{}, map[[2]string]bool{}
	}
	if l.values[key] == nil {
		l.keys = append(l.keys, key)
	}
	if pair := [2]string{key, value}; !l.seen[pair] {
		l.seen[pair] = true
		l.values[key] = append(l.values[key], value)
	}
}

func (l *valueLists) rows() (rows [][]string) {
	const most = 20
	for _, key := range l.keys {
		values := l.values[key]
		text := strings.Join(values, ", ")
		if len(values) > most {
			first, last := strings.Join(values[:3], ", "), values[len(values)-1]
			text = fmt.Sprintf("%s, …, %s (%d in all)", first, last, len(values))
		}
		rows = append(rows, []string{key, text})
	}
	return rows
}

func (r *report) instanceTable() page.Table {
	var lists valueLists
	clusters := map[string]bool{}
	for _, in := range r.Instances {
		clusters[clusterOf(in)] = true
		for _, key := range in.Keys() {
			lists.add(key.Name, key.Value)
		}
	}
	for _, key := range limitKeys {
		for _, variant := range r.Variants {
			limit := limitOf(variant, key)
			if limit == "0" || limit == "0s" { // a gap of zero is spelt 0.0
				limit = "none"
			}
			lists.add(key, limit)
		}
	}
	return page.Table{
		Title: "Instances and limits",
		Prose: true,
		Rows:  append([][]string{{"Key", "Values"}}, lists.rows()...),
		Note: fmt.Sprintf("Instances: %d. Independent seeds or files among them: %d. See also results.csv.",
			len(r.Instances), len(clusters)),
	}
}

// differences lists a variant's settings that are not the baseline's.
func (r *report) differences(variant int) []string {
	own, base := r.Variants[variant], r.Variants[r.Baseline]
	list := keylist.Differences(own.Config, base.Config)
	if own.MostlyRight != base.MostlyRight || !maps.Equal(own.Given, base.Given) {
		list = append(list, cmp.Or(strings.Join(knowledge(own), ", "), "no penalty, and nothing given"))
	}
	return list
}

// knowledge lists what a variant is told about its instances.
func knowledge(v study.Variant) (list []string) {
	if v.Mismatched != "" {
		list = append(list, "mismatched="+v.Mismatched)
	}
	if v.MovePenalty != "" {
		list = append(list, "move_penalty="+v.MovePenalty)
	}
	for _, key := range slices.Sorted(maps.Keys(v.Given)) {
		list = append(list, fmt.Sprintf("%s given as %s", key, v.Given[key]))
	}
	return list
}

func (r *report) variantTable() page.Table {
	table := page.Table{
		Title: "Settings of the variants",
		Prose: true,
		Rows:  [][]string{{"Variant", "Differences from the baseline"}},
	}
	for v, variant := range r.Variants {
		text := cmp.Or(strings.Join(r.differences(v), ", "), "none")
		if v == r.Baseline {
			text = "the baseline"
		}
		if planned := r.planned(v); planned < len(r.Instances) {
			text += "; on " + strconv.Itoa(planned) + " of the instances"
		}
		table.Rows = append(table.Rows, []string{variant.Name, text})
	}
	return table
}

func (r *report) baselineTable() page.Table {
	baseline := r.Variants[r.Baseline]
	table := keylist.Page("Settings of the baseline", baseline.Config)
	if told := knowledge(baseline); len(told) > 0 {
		table.Rows = append(table.Rows, []string{"variant", strings.Join(told, ", ")})
	}
	return table
}

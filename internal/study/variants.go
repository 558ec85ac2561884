package study

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/config/layers"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
)

// A variant is a named configuration.
type variant struct {
	name        string
	stack       *layers.Stack
	given       Given
	mostlyRight dataset.MostlyRight
	depends     []string
	// It runs only on instances with at most this many columns, and at most this seed. 0 is all.
	maxN    int
	maxSeed int64
}

// A change sets one dotted key.
type change struct {
	key   string
	value *node
}

// flatten lists a table's values by dotted key, whether or not the keys were quoted.
func flatten(prefix string, table *node) (changes []change) {
	for _, key := range table.Keys() {
		if value := table.Table[key]; value.Table != nil {
			changes = append(changes, flatten(prefix+key+".", value)...)
		} else {
			changes = append(changes, change{prefix + key, value})
		}
	}
	return changes
}

func (c change) String() string {
	var words []string
	for _, item := range c.value.Items() {
		switch use := item.Table["use"]; {
		case use != nil && len(item.Table) == 1:
			words = append(words, label(use.Value))
		case item.Value.Type() != "":
			words = append(words, label(item.Value))
		default:
			words = append(words, item.String())
		}
	}
	return strings.TrimSuffix(c.key, ".use") + "=" + cmp.Or(strings.Join(words, "+"), "none")
}

func apply(stack *layers.Stack, changes []change, dir string) error {
	var settings []layers.Setting
	for _, c := range changes {
		settings = append(settings, layers.Setting{Key: c.key, Value: c.value})
	}
	return stack.Apply(settings, dir)
}

// axes returns, for each key of a table of lists, the changes that it offers.
func axes(table *node, name string) (list [][]change, err error) {
	if table = table.Table[name]; table == nil {
		return nil, nil
	}
	if table.Table == nil {
		return nil, table.Errorf(`%s must be a table of lists, such as { "lap.use" = ["jv", "sort"] }`, name)
	}
	for _, key := range flatten("", table) {
		if len(key.value.List) == 0 {
			return nil, key.value.Errorf("%s: %s must be a list of at least one value", name, key.key)
		}
		var axis []change
		for _, value := range key.value.List {
			axis = append(axis, change{key.key, value})
		}
		list = append(list, axis)
	}
	return list, nil
}

// combinations expands grid, zip and vary, and multiplies them.
func combinations(table *node) ([][]change, error) {
	factors := map[string][][]change{"vary": {nil}}
	for _, name := range []string{"grid", "zip", "vary"} {
		list, err := axes(table, name)
		if err != nil {
			return nil, err
		}
		for a, axis := range list {
			if name == "zip" && len(axis) != len(list[0]) {
				return nil, axis[0].value.Errorf("zip: %s has %d values but %s has %d",
					axis[0].key, len(axis), list[0][0].key, len(list[0]))
			}
			for i, c := range axis {
				switch {
				case name == "grid":
					factors["grid "+c.key] = append(factors["grid "+c.key], []change{c})
				case name == "zip" && a > 0:
					factors[name][i] = append(factors[name][i], c)
				default:
					factors[name] = append(factors[name], []change{c})
				}
			}
		}
	}
	all := [][]change{nil}
	for _, name := range slices.Sorted(maps.Keys(factors)) {
		if len(all)*len(factors[name]) > maxVariants {
			return nil, table.Errorf("this gives more than %d variants", maxVariants)
		}
		var longer [][]change
		for _, earlier := range all {
			for _, changes := range factors[name] {
				longer = append(longer, slices.Concat(earlier, changes))
			}
		}
		all = longer
	}
	return all, nil
}

// expandVariant returns the variants of one [[variant]] table. The common
// changes lie between its configuration and its own.
func expandVariant(table *node, common []change, dir string) ([]variant, error) {
	keys := []string{
		"name", "config", "set", "grid", "zip", "vary", "given", "mismatched", "move_penalty", "max_n", "max_seed",
		"depends",
	}
	if err := table.Only("a variant", keys...); err != nil {
		return nil, err
	}
	r := &reader{table: table}
	config := r.one("config", framework.Text("default")).Text()
	name, maxN := cmp.Or(r.text("name"), config), int(r.one("max_n", framework.Int(0)).Int())
	mostlyRight := dataset.MostlyRight{
		Mismatched:  r.numberOrText("mismatched"),
		MovePenalty: r.numberOrText("move_penalty"),
	}
	maxSeed := r.one("max_seed", framework.Int(0)).Int()
	if r.err != nil {
		return nil, r.err
	}
	if err := mostlyRight.ApplyTo(new(framework.Problem)); err != nil {
		return nil, table.Errorf("%w", err)
	}
	given, err := readGiven(table.Table["given"])
	if err != nil {
		return nil, err
	}
	depends, err := readDepends(table, dir)
	if err != nil {
		return nil, err
	}
	base, err := layers.Open(config, dir)
	if err != nil {
		return nil, table.Errorf("%w", err)
	}
	// The hunt for rivals may find what the variant has missed, and would spoil its score.
	base.Prefer("rivals", framework.Bool(false), "the study")
	if set := table.Table["set"]; set != nil && set.Table == nil {
		return nil, set.Errorf(`set must be a table, such as { "lap.use" = "jv" }`)
	} else if set != nil {
		common = slices.Concat(common, flatten("", set))
	}
	all, err := combinations(table)
	if err != nil {
		return nil, err
	}
	var variants []variant
	for _, changes := range all {
		v := variant{
			name:        name,
			stack:       base.Clone(),
			given:       given,
			mostlyRight: mostlyRight,
			depends:     depends,
			maxN:        maxN,
			maxSeed:     maxSeed,
		}
		for _, c := range changes {
			v.name += " " + c.String()
		}
		if err := apply(v.stack, slices.Concat(common, changes), dir); err != nil {
			return nil, err
		}
		variants = append(variants, v)
	}
	return variants, nil
}

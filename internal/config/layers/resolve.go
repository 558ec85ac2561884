package layers

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/config/jobspec"
)

// Resolve applies overrides of the form KEY=VALUE, checks the stack against the
// registry and fills in the defaults. The [slurm] table says where a search
// runs, not how, so it is no part of the framework.Config.
func (s *Stack) Resolve(registry *framework.Registry, overrides []string) (framework.Config, jobspec.Resources, error) {
	var resources jobspec.Resources
	if err := s.override(overrides); err != nil {
		return framework.Config{}, resources, err
	}
	config, err := s.decode()
	if err == nil {
		config, err = registry.Resolve(config)
	}
	if err == nil {
		resources, err = jobspec.ReadResources(s.tables["slurm"])
	}
	return config, resources, s.Locate(err)
}

// ForSlurm reports whether an override is for the [slurm] table.
func ForSlurm(override string) bool { return strings.HasPrefix(strings.TrimSpace(override), "slurm") }

// Resources reads a [slurm] table that stands alone, or is nil, with those of
// the overrides that are for it.
func Resources(table *node, overrides []string) (jobspec.Resources, error) {
	s := &Stack{tables: map[string]*node{}}
	var err error
	if table != nil {
		err = s.Apply([]Setting{{"slurm", table}}, "")
	}
	if err == nil {
		err = s.override(slices.DeleteFunc(slices.Clone(overrides), func(text string) bool { return !ForSlurm(text) }))
	}
	if err != nil {
		return jobspec.Resources{}, err
	}
	return jobspec.ReadResources(s.tables["slurm"])
}

// Locate puts before a *framework.KeyError the place where its key was given.
func (s *Stack) Locate(err error) error {
	fault, ok := errors.AsType[*framework.KeyError](err)
	if !ok {
		return err
	}
	table := s.tables[fault.Table]
	for _, list := range []string{"bound", "heuristic"} {
		for i, entry := range s.tables[list].List {
			if fault.Table == fmt.Sprint(list, ".", i) {
				table = entry
			}
		}
	}
	if table == nil {
		return err
	}
	if key := table.Table[fault.Key]; key != nil {
		return key.Errorf("%w", err)
	}
	return table.Errorf("%w", err)
}

func (s *Stack) decode() (config framework.Config, err error) {
	search, err := options(s.tables["search"])
	if err != nil {
		return config, err
	}
	if config.Search, err = framework.NewSearch(search); err != nil {
		return config, err
	}
	var lists [6][]framework.Component
	for i, table := range tableNames[1:][:len(lists)] {
		for _, entry := range s.tables[table].Items() {
			c, err := component(table, entry)
			if err != nil {
				return config, err
			}
			lists[i] = append(lists[i], c)
		}
	}
	config.Lap = lists[0][0]
	config.Branch = lists[1][0]
	config.Select = lists[2][0]
	config.Bounds, config.Heuristics = lists[3], lists[4]
	config.Sieve = lists[5][0]
	return config, nil
}

func component(table string, entry *node) (c framework.Component, err error) {
	use, command := entry.Table["use"], entry.Table["command"]
	switch {
	case use == nil && command == nil:
		return c, entry.Errorf("%s needs the key use, or command; it has %v", table, entry.Keys())
	case use != nil && command != nil:
		return c, command.Errorf("%s has both use and command; give one", table)
	case use != nil:
		c.Use, err = use.Text(table + ".use")
	case len(command.List) == 0:
		err = command.Errorf(`%s.command must be a list of words, such as ["python3", "plugin.py"]`, table)
	default:
		c.Command, err = command.Texts(table + ".command")
	}
	if err != nil {
		return c, err
	}
	if mark := entry.Table[model.IfServedKey]; mark != nil {
		if !isList(table) || use == nil || mark.Value.Type() != framework.BoolType {
			return c, mark.Errorf("%s is true or false, and is for a compiled-in bound or heuristic",
				model.IfServedKey)
		}
		c.IfServed = mark.Value.Bool()
	}
	if mark := entry.Table[model.IfModelKey]; mark != nil {
		if !isList(table) || use == nil || mark.Value.Type() != framework.TextType {
			return c, mark.Errorf(`%s names a model, such as "pairs", and is for a compiled-in bound or heuristic`,
				model.IfModelKey)
		}
		c.IfModel = framework.Model(mark.Value.Text())
	}
	c.Options, err = options(entry, "use", "command", model.IfServedKey, model.IfModelKey, labelKey)
	return c, err
}

func options(table *node, except ...string) (framework.Options, error) {
	values := framework.Options{}
	for key, value := range table.Table {
		values[key] = value.Value
	}
	for _, key := range except {
		delete(values, key)
	}
	for _, key := range table.Keys() {
		if value, kept := values[key]; kept && value.Type() == "" {
			return nil, table.Table[key].Errorf("%s must be a single value, not a list or table", key)
		}
	}
	return values, nil
}

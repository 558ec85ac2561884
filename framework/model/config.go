package model

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// A Config wires plugins into the search. Package config reads one from TOML,
// and has the presets.
type Config struct {
	Search Search `json:"search"`
	// Lap is the assignment solver, Branch the branching rule and Select the node selection.
	Lap    Component `json:"lap"`
	Branch Component `json:"branch"`
	Select Component `json:"select"`
	// Bounds see each box in turn. Without any there is no tree, and no proof.
	Bounds []Component `json:"bound"`
	// Heuristics may be empty: the tree finds the optimum too, but late.
	Heuristics []Component `json:"heuristic"`
	// Sieve may take most of the proof from the boxes. There is none if its Use is NoSieve or "".
	Sieve Component `json:"sieve,omitzero"`
}

// NoSieve is the name with which a configuration turns the sieve off.
const NoSieve = "none"

// HasSieve reports whether the configuration names a sieve.
func (c Config) HasSieve() bool { return c.Sieve.Use != "" && c.Sieve.Use != NoSieve }

// A Component is one plugin with its options.
type Component struct {
	// Use names a plugin in the registry.
	Use string
	// Command, instead, is a program and its arguments, to run as a plugin.
	Command []string
	// Options are the other keys of its table. Those left out get their defaults.
	Options contract.Options
	// IfServed lets the search pass over a compiled-in bound or heuristic that does
	// not serve the problem's models. Without it, that is an error.
	IfServed bool
	// IfModel, unless it is empty, has a compiled-in bound or heuristic passed over for a problem without that model.
	IfModel contract.Model
}

// These are the keys of Component.IfServed and IfModel. Their hyphens keep them apart from every plugin's options.
const IfServedKey, IfModelKey = "if-served", "if-model"

// MarshalJSON writes the component as its TOML table.
func (c Component) MarshalJSON() ([]byte, error) {
	table := map[string]json.Marshaler{}
	for name, value := range c.Options {
		table[name] = value
	}
	if c.IfServed {
		table[IfServedKey] = contract.Bool(true)
	}
	if c.IfModel != "" {
		table[IfModelKey] = contract.Text(string(c.IfModel))
	}
	if len(c.Command) == 0 {
		table["use"] = contract.Text(c.Use)
		return json.Marshal(table)
	}
	command, err := json.Marshal(c.Command)
	if err != nil {
		return nil, err
	}
	table["command"] = json.RawMessage(command)
	return json.Marshal(table)
}

// UnmarshalJSON reads what MarshalJSON writes.
func (c *Component) UnmarshalJSON(data []byte) error {
	var table map[string]json.RawMessage
	if err := json.Unmarshal(data, &table); err != nil {
		return err
	}
	*c = Component{Options: contract.Options{}}
	for name, raw := range table {
		var err error
		switch name {
		case "use":
			err = json.Unmarshal(raw, &c.Use)
		case "command":
			err = json.Unmarshal(raw, &c.Command)
		case IfServedKey:
			err = json.Unmarshal(raw, &c.IfServed)
		case IfModelKey:
			err = json.Unmarshal(raw, &c.IfModel)
		default:
			var value contract.Value
			err = json.Unmarshal(raw, &value)
			c.Options[name] = value
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// A placed component knows where in its Config it stands.
type placed struct {
	*Component
	kind  contract.Kind // "" if any will do
	table string        // as in a KeyError
}

// components lists the assigner, brancher, selector, bounds, heuristics and any sieve, in that order.
func (c *Config) components() []placed {
	list := []placed{
		{&c.Lap, contract.KindLap, "lap"},
		{&c.Branch, contract.KindBranch, "branch"},
		{&c.Select, contract.KindSelect, "select"},
	}
	for i := range c.Bounds {
		list = append(list, placed{&c.Bounds[i], contract.KindBound, fmt.Sprint("bound.", i)})
	}
	for i := range c.Heuristics {
		list = append(list, placed{&c.Heuristics[i], contract.KindHeuristic, fmt.Sprint("heuristic.", i)})
	}
	if c.HasSieve() {
		list = append(list, placed{&c.Sieve, contract.KindSieve, "sieve"})
	}
	return list
}

// Uses reports whether the configuration names a plugin.
func (c Config) Uses(plugin contract.Plugin) bool {
	return slices.ContainsFunc(c.components(), func(p placed) bool {
		return p.kind == plugin.Kind() && p.Use == plugin.Name
	})
}

// Commands lists the programs that the configuration would run.
func (c Config) Commands() [][]string {
	var commands [][]string
	for _, component := range c.components() {
		if len(component.Command) > 0 {
			commands = append(commands, component.Command)
		}
	}
	return commands
}

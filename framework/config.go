package framework

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/ccvmin/ccvmin/framework/kernel"
)

// A Config wires plugins into the search. Package config reads one from TOML,
// and has the presets.
type Config struct {
	Search     Search      `json:"search"`
	Lap        Component   `json:"lap"`
	Branch     Component   `json:"branch"`
	Select     Component   `json:"select"`
	Bounds     []Component `json:"bound"`
	Heuristics []Component `json:"heuristic"`
}

// A Component is one plugin with its options.
type Component struct {
	// Use names a plugin in the registry.
	Use string
	// Command, instead, is a program and its arguments, to run as a plugin.
	Command []string
	Options Options
}

// MarshalJSON writes the component as its TOML table.
func (c Component) MarshalJSON() ([]byte, error) {
	table := map[string]json.Marshaler{}
	for name, value := range c.Options {
		table[name] = value
	}
	if len(c.Command) == 0 {
		table["use"] = Text(c.Use)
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
	*c = Component{Options: Options{}}
	for name, raw := range table {
		var err error
		switch name {
		case "use":
			err = json.Unmarshal(raw, &c.Use)
		case "command":
			err = json.Unmarshal(raw, &c.Command)
		default:
			var value Value
			err = json.Unmarshal(raw, &value)
			c.Options[name] = value
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// Search holds the keys of the [search] table. SearchOptions documents each and
// gives its default; a zero limit or size means none, or automatic.
type Search struct {
	TimeLimit     time.Duration
	NodeLimit     int64
	DepthLimit    int
	MemoryLimitMB int
	Gap           float64
	Threads       int
	Seed          int64
	Tighten       bool
	Kernel        kernel.ISA
	Batch         int
	Tasks         int
	TaskNodes     int
}

// A field ties an Option to a field of Search.
type field struct {
	Option
	get func() Value
	set func(Value)
}

func bind[T comparable](at *T, wrap func(T) Value, unwrap func(Value) T, option Option) field {
	return field{option, func() Value { return wrap(*at) }, func(v Value) { *at = unwrap(v) }}
}

func count[T int | int64](at *T, name string, initial int64, limit float64, doc string) field {
	return bind(at, func(n T) Value { return Int(int64(n)) }, func(v Value) T { return T(v.Int()) },
		Option{Name: name, Doc: doc, Default: Int(initial), Max: limit})
}

func (s *Search) fields() []field {
	unlimited := math.Inf(1)
	return []field{
		bind(&s.TimeLimit, Duration, Value.Duration, Option{Name: "time_limit", Default: Duration(0), Max: unlimited,
			Doc: `stop after this long, as in "30s"; 0 is no limit`}),
		count(&s.NodeLimit, "node_limit", 0, unlimited, "stop after bounding this many boxes; 0 is no limit"),
		count(&s.DepthLimit, "depth_limit", 0, 1e9, "drop boxes at this depth, which forfeits the proof; 0 is no limit"),
		count(&s.MemoryLimitMB, "memory_limit_mb", 1024, 1e9, "megabytes for open boxes; at the limit the search dives; 0 is no limit"),
		bind(&s.Gap, Float, Value.Float, Option{Name: "gap", Default: Float(1e-4), Max: 1,
			Doc: "relative distance between RSS and lower bound that counts as optimal"}),
		count(&s.Threads, "threads", 0, 4096, "threads to use; 0 is every core"),
		count(&s.Seed, "seed", 1, unlimited, "seed of all random choices"),
		bind(&s.Tighten, Bool, Value.Bool, Option{Name: "tighten", Default: Bool(true),
			Doc: "shrink each box to the shell where a better point must lie"}),
		bind(&s.Kernel, func(isa kernel.ISA) Value { return Text(cmp.Or(string(isa), "auto")) },
			func(v Value) kernel.ISA { return kernel.ISA(v.Text()) },
			Option{Name: "kernel", Default: Text("auto"), Choices: []string{"auto", "avx512", "avx2", "go"},
				Doc: "vector instructions to use; go is the plain float64 twin"}),
		count(&s.Batch, "batch", 0, 1<<16, "boxes split at a time; 0 chooses by the number of rows"),
		count(&s.Tasks, "tasks", 64, 1<<16, "most tasks under way at once; keep it above twice the threads"),
		count(&s.TaskNodes, "task_nodes", 0, 1<<30, "boxes bounded in one task; 0 lets it grow with the run"),
	}
}

// SearchOptions describes the keys of the [search] table.
func SearchOptions() []Option {
	var options []Option
	for _, f := range new(Search).fields() {
		options = append(options, f.Option)
	}
	return options
}

// NewSearch returns the defaults, changed by the given values. A fault is a *KeyError.
func NewSearch(values Options) (Search, error) {
	var s Search
	resolved, err := resolveOptions("search", SearchOptions(), values)
	if err != nil {
		return s, err
	}
	for _, f := range s.fields() {
		f.set(resolved[f.Name])
	}
	return s, nil
}

// Values returns the fields by key.
func (s Search) Values() Options {
	values := Options{}
	for _, f := range s.fields() {
		values[f.Name] = f.get()
	}
	return values
}

// MarshalJSON writes the [search] table.
func (s Search) MarshalJSON() ([]byte, error) { return json.Marshal(s.Values()) }

// UnmarshalJSON reads what MarshalJSON writes. Absent keys get their defaults.
func (s *Search) UnmarshalJSON(data []byte) (err error) {
	var values Options
	if err = json.Unmarshal(data, &values); err == nil {
		*s, err = NewSearch(values)
	}
	return err
}

// A placed component knows where in its Config it stands.
type placed struct {
	*Component
	kind  Kind
	table string
}

// components lists the assigner, brancher, selector, bounds and heuristics, in that order.
func (c *Config) components() []placed {
	list := []placed{{&c.Lap, KindLap, "lap"}, {&c.Branch, KindBranch, "branch"}, {&c.Select, KindSelect, "select"}}
	for i := range c.Bounds {
		list = append(list, placed{&c.Bounds[i], KindBound, fmt.Sprint("bound.", i)})
	}
	for i := range c.Heuristics {
		list = append(list, placed{&c.Heuristics[i], KindHeuristic, fmt.Sprint("heuristic.", i)})
	}
	return list
}

// Uses reports whether the configuration names a plugin.
func (c Config) Uses(plugin Plugin) bool {
	return slices.ContainsFunc(c.components(), func(p placed) bool { return p.kind == plugin.Kind() && p.Use == plugin.Name })
}

package model

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"time"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// Search holds the keys of the [search] table.
//
// Its zero value is not the default: a Search literal has no gap, no memory
// limit, no tightening and no rotation. Take the defaults from NewSearch(nil), or from a
// loaded preset, and change the fields that you need.
type Search struct {
	// TimeLimit and NodeLimit stop the search. The default, 0, is no limit.
	TimeLimit time.Duration
	NodeLimit int64
	// DepthLimit drops boxes at this depth, which forfeits the proof. The default, 0, is no limit.
	DepthLimit int
	// Stall, where there is no bound, lets the heuristics go on until the best fit
	// keeps coming back, or so much work has brought no better one. Its unit is a
	// sort of 100 rows. The default, 0, gives each heuristic only its opening rounds.
	Stall int64
	// Counting is the work that AutoPairs may spend on trying counts while none has
	// strong evidence, in the unit of Stall. The default is 4,000,000.
	Counting int64
	// MemoryLimitMB is for the open boxes, and again for the threads' cost matrices. At the
	// limit the search dives, or uses fewer threads. The default is 1024; 0 is no limit.
	MemoryLimitMB int
	// Gap is the relative distance between RSS and lower bound that counts as optimal. The default is 1e-4.
	Gap float64
	// Threads changes the speed, and never the result. The default, 0, is every core.
	Threads int
	// Seed is for all random choices. The default is 1.
	Seed int64
	// Tighten shrinks each box to where a better point must lie, such as the shell. It is on by default.
	Tighten bool
	// Rotate turns the axes of the boxes to suit the bounds. It is on by default.
	// A search that goes on from a checkpoint keeps the axes that it had.
	Rotate bool
	// SkipDescent leaves out the alternating minimisation with which a search begins: from
	// a Start, and under a penalty. SkipRivals leaves out the hunt for other good
	// fits that follows it. They are the keys descend and rivals, turned round.
	SkipDescent, SkipRivals bool
	// Kernel chooses the vector instructions. The default, kernel.Auto, is the best available.
	Kernel kernel.ISA
	// Batch is the number of boxes split at a time. The default, 0, chooses by the number of rows.
	Batch int
	// Tasks is the most tasks under way at once. The default is 64; 0 is no limit.
	Tasks int
	// TaskNodes is the number of boxes bounded in one task. The default, 0, lets it grow with the run.
	TaskNodes int
}

// laterKeys are those that the first release lacks.
var laterKeys = []string{"stall", "rotate", "descend", "rivals", "counting"}

// A field ties an option to a field of Search.
type field struct {
	contract.Option
	get func() contract.Value
	set func(contract.Value)
}

func bind[T comparable](
	at *T, wrap func(T) contract.Value, unwrap func(contract.Value) T, option contract.Option,
) field {
	return field{
		Option: option,
		get:    func() contract.Value { return wrap(*at) },
		set:    func(v contract.Value) { *at = unwrap(v) },
	}
}

func count[T int | int64](at *T, name string, initial int64, most float64, doc string) field {
	wrap := func(n T) contract.Value { return contract.Int(int64(n)) }
	unwrap := func(v contract.Value) T { return T(v.Int()) }
	return bind(at, wrap, unwrap, contract.Option{Name: name, Doc: doc, Default: contract.Int(initial), Max: most})
}

// toggle binds a key that is on by default. If skips is set, the field says the opposite.
func toggle(at *bool, skips bool, name, doc string) field {
	wrap := func(value bool) contract.Value { return contract.Bool(value != skips) }
	unwrap := func(v contract.Value) bool { return v.Bool() != skips }
	return bind(at, wrap, unwrap, contract.Option{Name: name, Doc: doc, Default: contract.Bool(true)})
}

func (s *Search) fields() []field {
	unlimited := math.Inf(1)
	wrapISA := func(isa kernel.ISA) contract.Value { return contract.Text(cmp.Or(string(isa), "auto")) }
	unwrapISA := func(v contract.Value) kernel.ISA { return kernel.ISA(v.Text()) }
	return []field{
		bind(&s.TimeLimit, contract.Duration, contract.Value.Duration, contract.Option{
			Name: "time_limit", Default: contract.Duration(0), Max: unlimited,
			Doc: `stop after this long, as in "30s"; 0 is no limit`,
		}),
		count(&s.NodeLimit, "node_limit", 0, unlimited, "stop after bounding this many boxes; 0 is no limit"),
		count(&s.DepthLimit, "depth_limit", 0, 1e9,
			"drop boxes at this depth, which forfeits the proof; 0 is no limit"),
		count(&s.Stall, "stall", 0, unlimited,
			"without a bound, go on until so many sorts of 100 rows bring no better fit; 0 is the opening rounds only"),
		count(&s.Counting, "counting", 4_000_000, 1e15,
			"with --pairs auto, try counts for so many sorts of 100 rows while none has strong evidence"),
		count(&s.MemoryLimitMB, "memory_limit_mb", 1024, 1e9,
			"megabytes for open boxes, and for cost matrices; at the limit the search dives, "+
				"or uses fewer threads; 0 is no limit"),
		bind(&s.Gap, contract.Float, contract.Value.Float, contract.Option{
			Name: "gap", Default: contract.Float(1e-4), Max: 1,
			Doc: "relative distance between RSS and lower bound that counts as optimal",
		}),
		count(&s.Threads, "threads", 0, 4096, "threads to use; 0 is every core"),
		count(&s.Seed, "seed", 1, unlimited, "seed of all random choices"),
		toggle(&s.Tighten, false, "tighten", "shrink each box to where a better point must lie"),
		toggle(&s.Rotate, false, "rotate", "turn the axes of the boxes to suit the bounds"),
		toggle(&s.SkipDescent, true, "descend", "first improve --start, or the fit of a file that is mostly right"),
		toggle(&s.SkipRivals, true, "rivals", "afterwards look for clearly different fits that are nearly as good"),
		bind(&s.Kernel, wrapISA, unwrapISA, contract.Option{
			Name: "kernel", Default: contract.Text("auto"), Choices: []string{"auto", "avx512", "avx2", "neon", "go"},
			Doc: "vector instructions to use; go is the plain float64 twin",
		}),
		count(&s.Batch, "batch", 0, 1<<16, "boxes split at a time; 0 chooses by the number of rows"),
		count(&s.Tasks, "tasks", 64, 1<<16, "most tasks under way at once; keep it above twice the threads"),
		count(&s.TaskNodes, "task_nodes", 0, 1<<30, "boxes bounded in one task; 0 lets it grow with the run"),
	}
}

// SearchOptions describes the keys of the [search] table.
func SearchOptions() []contract.Option {
	var options []contract.Option
	for _, f := range new(Search).fields() {
		options = append(options, f.Option)
	}
	return options
}

// NewSearch returns the defaults, changed by the given values, which may be
// nil. A fault is a *contract.KeyError.
func NewSearch(values contract.Options) (Search, error) {
	var s Search
	resolved, err := contract.ResolveOptions("search", SearchOptions(), values)
	if err != nil {
		return s, err
	}
	for _, f := range s.fields() {
		f.set(resolved[f.Name])
	}
	return s, nil
}

// Values returns the fields by key.
func (s Search) Values() contract.Options {
	values := contract.Options{}
	for _, f := range s.fields() {
		values[f.Name] = f.get()
	}
	return values
}

// MarshalJSON writes the [search] table. It leaves out the later keys that have
// their defaults, so that the first release can read the table.
func (s Search) MarshalJSON() ([]byte, error) {
	values := s.Values()
	for _, f := range s.fields() {
		if slices.Contains(laterKeys, f.Name) && f.get() == f.Default {
			delete(values, f.Name)
		}
	}
	return json.Marshal(values)
}

// UnmarshalJSON reads what MarshalJSON writes. Absent keys get their defaults.
func (s *Search) UnmarshalJSON(data []byte) error {
	var values contract.Options
	err := json.Unmarshal(data, &values)
	if err == nil {
		*s, err = NewSearch(values)
	}
	return err
}

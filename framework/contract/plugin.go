package contract

import (
	"fmt"
	"math"
	"regexp"
	"slices"
)

// A Kind is one of the six roles of a plugin. Its value is its TOML table.
type Kind string

// The kinds of plugin.
const (
	KindLap       Kind = "lap"
	KindBranch    Kind = "branch"
	KindSelect    Kind = "select"
	KindBound     Kind = "bound"
	KindHeuristic Kind = "heuristic"
	KindSieve     Kind = "sieve"
)

// Kinds lists the six kinds.
func Kinds() []Kind {
	return []Kind{KindLap, KindBranch, KindSelect, KindBound, KindHeuristic, KindSieve}
}

// Prefix returns the first word of the full name of a plugin of this kind.
func (k Kind) Prefix() string {
	if k == KindHeuristic {
		return "ub"
	}
	return string(k)
}

// A Constructor is a NewAssigner, NewBrancher, NewSelector, NewBound,
// NewHeuristic or NewSieve. Its type gives the plugin its kind.
type Constructor interface{ kind() Kind }

// The constructors of each kind. One refuses a problem by returning an error that says why.
type (
	NewAssigner  func(*Setup) (Assigner, error)
	NewBrancher  func(*Setup) (Brancher, error)
	NewSelector  func(*Setup) (Selector, error)
	NewBound     func(*Setup) (Bound, error)
	NewHeuristic func(*Setup) (Heuristic, error)
	NewSieve     func(*Setup) (Sieve, error)
)

func (NewAssigner) kind() Kind  { return KindLap }
func (NewBrancher) kind() Kind  { return KindBranch }
func (NewSelector) kind() Kind  { return KindSelect }
func (NewBound) kind() Kind     { return KindBound }
func (NewHeuristic) kind() Kind { return KindHeuristic }
func (NewSieve) kind() Kind     { return KindSieve }

// A Plugin describes a component. Listing, validation and documentation all
// come from this one value.
type Plugin struct {
	// Name is what "use" says in TOML: lower-case letters, digits and hyphens.
	Name string
	// Doc is one line on what it does.
	Doc string
	// Options are the keys of its table.
	Options []Option
	// Schedule is a heuristic's default schedule. If it is zero, the heuristic
	// gets one round before the tree.
	Schedule Schedule
	// Models are those that it serves beside the full shuffle. It is handed no
	// problem of another model, unless Serves says that this cannot mislead it.
	Models []Model
	// New makes the plugin for one thread.
	New Constructor

	// Counters are what it counts, through Setup.Counter, for a result to show.
	Counters []Counter
	// Tracks asks the search to keep track of each box, which takes some time.
	// Boxes.Nodes, a Listener and Setup.Prober need that.
	Tracks bool
	// Coarse says that a bound cannot exclude the small boxes near a good fit. A
	// configuration that has only such bounds gets a warning.
	Coarse bool
	// Idle, if set, says which of its keys have no effect on an instance, and why. A user who
	// has changed one is warned. The reason under EveryKey holds for all that are not listed.
	// A heuristic that gives such a reason gets no rounds, and a sieve is passed over.
	Idle func(in *Instance, options Options) (reasons map[string]string) `json:"-"`
	// Successors are heuristics for models that this one once served. A configuration that
	// still counts on that gets the first which serves its problem, and a warning.
	Successors []Plugin
}

// EveryKey is for Plugin.Idle.
const EveryKey = "*"

// A Counter describes something that a plugin counts.
type Counter struct {
	// Name is spelt like an option's, and Doc is one line on what is counted.
	Name, Doc string
}

// ProbesCounter is the counter in which the search itself counts a Brancher's probes.
const ProbesCounter = "probes"

// A Schedule says when the search calls a heuristic. Each field is a key of
// the heuristic's table.
type Schedule struct {
	// Rounds is the number of rounds before the tree search starts.
	Rounds int64
	// Share is the work that further rounds get, as a share of the tree's
	// estimated size. They get it early, but all heuristics together never more than
	// nine tenths of the work so far. It falls as rounds keep returning to the best fit.
	Share float64
	// Every calls the heuristic from every so many boxes of the tree.
	Every int64
}

// Kind returns the plugin's kind.
func (p Plugin) Kind() Kind { return p.New.kind() }

// FullName returns the name with its kind's prefix, such as "lap-jv".
func (p Plugin) FullName() string { return p.Kind().Prefix() + "-" + p.Name }

// Keys returns every option of the plugin's table: its own and, for a
// heuristic or a sieve, those that say when it runs.
func (p Plugin) Keys() []Option {
	if p.Kind() == KindSieve {
		return append(slices.Clip(p.Options), Option{
			Name: "when", Default: Text("cheaper"), Choices: []string{"cheaper", "always"},
			Doc: "sift where samples show that to take less work than boxes alone, or always",
		})
	}
	if p.Kind() != KindHeuristic {
		return p.Options
	}
	s := p.Schedule
	if s == (Schedule{}) {
		s.Rounds = 1
	}
	return append(slices.Clip(p.Options),
		Option{Name: "rounds", Default: Int(s.Rounds), Max: math.Inf(1),
			Doc: "rounds before the tree search starts"},
		Option{Name: "share", Default: Float(s.Share), Max: 1,
			Doc: "work for further rounds, as a share of the tree's estimated size"},
		Option{Name: "every", Default: Int(s.Every), Max: math.Inf(1),
			Doc: "start from the centre of every so many boxes; 0 is never"},
	)
}

// Resolve checks values against Keys, and adds the defaults. A fault is a *KeyError.
func (p Plugin) Resolve(values Options) (Options, error) {
	return ResolveOptions(string(p.Kind()), p.Keys(), values)
}

var (
	pluginName = regexp.MustCompile(`^[a-z][a-z0-9-]*$`)
	optionName = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)
)

// Validate returns an error if the description is malformed.
func (p Plugin) Validate() error {
	if !pluginName.MatchString(p.Name) {
		return fmt.Errorf("plugin name %q must be lower-case letters, digits and hyphens, starting with a letter",
			p.Name)
	}
	if p.New == nil {
		return fmt.Errorf("plugin %q has no constructor", p.Name)
	}
	taken := []string{"use", "command", "timeout", "sha256"}
	for _, option := range p.Keys() {
		if !optionName.MatchString(option.Name) || slices.Contains(taken, option.Name) {
			return fmt.Errorf("plugin %s: option name %q is malformed, reserved or used twice",
				p.FullName(), option.Name)
		}
		if option.Default.kind == "" {
			return fmt.Errorf("plugin %s: option %q has no default", p.FullName(), option.Name)
		}
		if _, err := option.Accept(option.Default); err != nil {
			return fmt.Errorf("plugin %s: default of option %q: %w", p.FullName(), option.Name, err)
		}
		taken = append(taken, option.Name)
	}
	return p.validateCounters()
}

func (p Plugin) validateCounters() error {
	taken := []string{ProbesCounter}
	for _, counter := range p.Counters {
		if !optionName.MatchString(counter.Name) || slices.Contains(taken, counter.Name) {
			return fmt.Errorf("plugin %s: counter name %q is malformed, reserved or used twice",
				p.FullName(), counter.Name)
		}
		taken = append(taken, counter.Name)
	}
	return nil
}

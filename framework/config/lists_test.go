package config_test

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/config"
	"github.com/ccvmin/ccvmin/internal/reference/brute"
	"github.com/ccvmin/ccvmin/plugins"
)

// entries names the bounds and heuristics, each with one of its keys. It leaves out those that no case edits.
func entries(cfg framework.Config) string {
	var names []string
	for _, c := range append(cfg.Bounds, cfg.Heuristics...) {
		if slices.Contains([]string{"starts", "levenberg", "patterns", "newton"}, c.Use) || c.IfModel != "" {
			continue
		}
		name := cmp.Or(c.Use, strings.Join(c.Command, " "))
		if key := cmp.Or(c.Options["passes"], c.Options["every"], c.Options["own"]); key.Type() != "" {
			name += "=" + key.String()
		}
		names = append(names, name)
	}
	return strings.Join(names, " ")
}

func TestOneEntryOfAListIsEdited(t *testing.T) {
	for _, c := range []struct{ text, overrides, want string }{
		{"[bound.smooth]\npasses = 3\n[heuristic.multistart]\nevery = 9", "", "smooth=3 envelope multistart=9"},
		{"[bound.0]\npasses = 3", "", "smooth=3 envelope multistart=0"},
		{"bound.smooth = false", "", "envelope multistart=0"},
		{"[heuristic]\nsample = true\naltmin = true\nmultistart = true", "heuristic.altmin.every=4", "smooth=2 envelope multistart=0 sample=0 altmin=4"},
		{"[bound.lipschitz]\nuse = 'lipschitz'\ninsert-before = 'envelope'", "", "smooth=2 lipschitz envelope multistart=0"},
		{"[bound.mine]\ncommand = ['x']\ninsert-before = 0", "bound.mine.own=1", "x=1 smooth=2 envelope multistart=0"},
		{"[bound.mine]\ncommand = ['x']", `bound.mine.command=["y"] bound.mine.own=2`, "smooth=2 envelope y=2 multistart=0"},
		{"", "bound.envelope.insert-before=smooth heuristic.0=false", "envelope smooth=2"},
		{"extends = 'find'", "bound.envelope=true", "envelope multistart=0"},
	} {
		if cfg, err := load(t, c.text, strings.Fields(c.overrides)...); err != nil || entries(cfg) != c.want {
			t.Errorf("%q %s: got %q, %v; want %q", c.text, c.overrides, entries(cfg), err, c.want)
		}
	}
	for text, want := range map[string]string{
		"\n[heuristic.altmin]\nevery = 1":      `my.toml:2: the list heuristic has no entry "altmin"`,
		"bound.smoth = false":                  `did you mean "smooth"?`,
		"bound.smoth = true":                   `my.toml:1: bound.2.use: unknown bound plugin "smoth"`,
		"bound.smooth = 3":                     "my.toml:1: bound.smooth must be a table of its keys",
		"bound.7 = true":                       `has no entry "7"`,
		"[bound.smooth]\npases = 1":            `my.toml:2: bound.0.pases: unknown key`,
		"[bound.smooth]\ninsert-before = 'no'": `my.toml:2: insert-before: the list bound has no entry "no"`,
		"[bound]\nuse = 'smooth'":              "[bound.NAME] edits one and keeps the others",
		"extends = ['paper', 1]":               "my.toml:1: extends must be a string, or a list of strings",
	} {
		if _, err := load(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestEachBaseOfAListChangesOnlyWhatItSays(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"base.toml":  "bound.smooth = false\nsearch.seed = 5",
		"left.toml":  "extends = 'base.toml'\nsearch.seed = 6\nsearch.gap = 0.1\nlap.use = 'jv'",
		"right.toml": "extends = 'base.toml'\nsearch.gap = 0.2",
		"both.toml":  "extends = ['left.toml', 'right.toml']\nselect.use = 'hybrid'",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	cfg, err := config.Load(plugins.Registry(), filepath.Join(dir, "both.toml"))
	got := fmt.Sprintln(cfg.Search.Seed, cfg.Search.Gap, cfg.Lap.Use, cfg.Select.Use, entries(cfg), err)
	if want := "6 0.2 jv hybrid envelope multistart=0 <nil>\n"; got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}

func TestARegistryOfTheFirstReleasesPluginsLoadsTheDefault(t *testing.T) {
	registry := new(framework.Registry)
	for _, plugin := range plugins.Registry().Plugins() {
		if !slices.Contains([]string{"starts", "levenberg", "patterns", "newton"}, plugin.Name) {
			_ = registry.Add(plugin)
		}
	}
	if cfg, err := config.Load(registry, "default"); err != nil || len(registry.PassOver(cfg, nil).Heuristics) != 1 {
		t.Errorf("got %v, %v", cfg.Heuristics, err)
	}
	if _, err := load(t, "[[heuristic]]\nuse = 'strats'\nif-served = true"); err == nil {
		t.Error("a misspelt name was passed over")
	}
}

func TestTheOrderOfOverridesDoesNotMatter(t *testing.T) {
	for overrides, want := range map[string]string{
		"lap.early_stop=false lap.use=auction":                                         "early_stop = false",
		"lap.erly_stop=false lap.use=auction":                                          `did you mean "early_stop"`,
		"heuristic.altmin.every=7 heuristic.altmin=true heuristic=[]":                  "every = 7",
		"heuristic.0.use=altmin heuristic.altmin.every=7 heuristic.1=false":            "every = 7",
		"heuristic.0.use=altmin heuristic.0.every=7":                                   "every = 7",
		"bound=[] bound.envelope=true bound.smooth=true bound.lipschitz=true":          `(?s)"smooth".*"envelope".*"lipschitz"`,
		"heuristic.0=false heuristic.1=false heuristic.sample=true":                    `(?s)"levenberg".*"sample"`,
		"bound.lipschitz=true bound.lipschitz.insert-before=1 bound.1.insert-before=0": `(?s)"lipschitz".*"envelope".*"smooth"`,
		"bound.0.insert-before=1 bound.1.insert-before=0":                              "round in a circle",
	} {
		list := strings.Fields(overrides)
		outcomes := map[string]bool{}
		for order := range brute.Permutations([]int{0, len(list)}) {
			var reordered []string
			for _, i := range order {
				reordered = append(reordered, list[i])
			}
			cfg, err := config.Load(plugins.Registry(), "default", reordered...)
			if err != nil {
				outcomes[err.Error()] = true
			} else {
				outcomes[config.Format(plugins.Registry(), cfg)] = true
			}
		}
		for outcome := range outcomes {
			if len(outcomes) > 1 || !regexp.MustCompile(want).MatchString(outcome) {
				t.Errorf("%s has %d outcomes, among them:\n%s", overrides, len(outcomes), outcome)
			}
		}
	}
}

func TestPositionsAreThoseOfTheInheritedListAndANameMeansAllItsEntries(t *testing.T) {
	const twice = `heuristic=[{use="altmin",every=1},{use="sample"},{use="altmin",every=2}]`
	for _, c := range []struct{ text, overrides, want string }{
		{"[heuristic]\n0 = false\n1 = false", "", "levenberg=0 patterns=0 newton=0"},
		{"", twice + " heuristic.altmin.every=5", "altmin=5 sample=0 altmin=5"},
		{"", twice + " heuristic.2.every=9 heuristic.altmin.every=5", "altmin=5 sample=0 altmin=9"},
		{"", twice + " heuristic.altmin=false", "sample=0"},
	} {
		cfg, err := load(t, c.text, strings.Fields(c.overrides)...)
		var got []string
		for _, h := range plugins.Registry().PassOver(cfg, nil).Heuristics {
			got = append(got, h.Use+"="+h.Options["every"].String())
		}
		if err != nil || strings.Join(got, " ") != c.want {
			t.Errorf("%q %s: got %q, %v; want %q", c.text, c.overrides, got, err, c.want)
		}
	}
}

package config_test

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/config"
	"github.com/ccvmin/ccvmin/plugins"
)

// entries names the bounds and heuristics, each with one of its keys. It leaves out two that no case edits.
func entries(cfg framework.Config) string {
	var names []string
	for _, c := range append(cfg.Bounds, cfg.Heuristics...) {
		if c.Use == "starts" || c.Use == "levenberg" {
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
		if plugin.Name != "starts" && plugin.Name != "levenberg" {
			_ = registry.Add(plugin)
		}
	}
	if cfg, err := config.Load(registry, "default"); err != nil || len(cfg.Heuristics) != 1 {
		t.Errorf("got %v, %v", cfg.Heuristics, err)
	}
	if _, err := load(t, "[[heuristic]]\nuse = 'strats'\nif-served = true"); err == nil {
		t.Error("a misspelt name was passed over")
	}
}

package config_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/config"
	"github.com/ccvmin/ccvmin/plugins"
)

func ExampleLoad() {
	cfg, err := config.Load(plugins.Registry(), "paper", "lap.use=auction", "search.time_limit=30s")
	fmt.Println(cfg.Lap.Use, cfg.Select.Use, cfg.Search.TimeLimit, err)
	// Output: auction best-first 30s <nil>
}

func load(t *testing.T, text string, overrides ...string) (framework.Config, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "my.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return config.Load(plugins.Registry(), path, overrides...)
}

func TestLayers(t *testing.T) {
	cfg, err := load(t, "\ufeffextends = 'paper'\r\n[search]\r\ntime_limit = '2m'\r\n[branch]\r\nguard = 0.2\r\n[lap]\r\nwarm_start = false\r\n",
		"search.node_limit=1e6", "lap.use=auction", `bound=[{use="smooth"},{use="envelope"}]`, "bound.smooth.passes=3", "heuristic.0.every=5")
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprint(cfg.Search.TimeLimit == 2*time.Minute, cfg.Search.NodeLimit, cfg.Search.Tighten, cfg.Branch.Options["guard"], cfg.Branch.Options["rule"],
		cfg.Lap.Options["warm_start"], len(cfg.Bounds), cfg.Bounds[0].Options["passes"], cfg.Heuristics[0].Options["every"])
	if want := `true 1000000 false 0.2 "widest" true 2 3 5`; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestFaultsNameTheirPlace(t *testing.T) {
	for _, c := range []struct{ text, override, want string }{
		{"[search]\n\ntime_limt = '1s'", "", `my.toml:3: search.time_limt: unknown key; did you mean "time_limit"?`},
		{"[search]\ngap = 0.1\nGap = 0.2", "", `my.toml:3: search.Gap: unknown key; did you mean "gap"?`},
		{"[search]\ntime_limit = 30", "", `my.toml:2: search.time_limit: 30 is not a duration`},
		{"[search]\ngap = nan", "", `my.toml:2: search.gap: NaN is not a finite number`},
		{"[search]\ngap = 0.1\ngap = 0.2", "", `my.toml:3`},
		{"search.threads = -1", "", `my.toml:1: search.threads: -1 is below`},
		{"[serach]", "", `my.toml:1: unknown key "serach" in a configuration; did you mean "search"?`},
		{"[lap]\nuse = 'auktion'", "", `my.toml:2: lap.use: unknown lap plugin "auktion"; did you mean "auction"?`},
		{"[[bound]]\nuse = 'smooth'\npasses = 1.5\n[[bound]]\nuse = 'smooth'\npasses = 1", "", `my.toml:3: bound.0.passes: expected a value of type integer`},
		{"[bound]\nuse = 'envelope'", "", `my.toml:1: bound must be a list of tables`},
		{"[[heuristic]]\nevery = 1", "", `my.toml:1: heuristic needs the key use`},
		{"[lap]\nuse = 'jv'\ncommand = ['x']", "", `my.toml:3: lap has both use and command`},
		{"[lap]\ncommand = 'python3 x.py'", "", `my.toml:2: lap.command must be a list`},
		{"[lap]\ncommand = ['x']\ntimeout = 5", "", `my.toml:3: lap.timeout: 5 is not a duration`},
		{"[branch]\nrule = 'widst'", "", `my.toml:2: branch.rule: unknown choice "widst"; did you mean "widest"?`},
		{"extends = 'papre'", "", `did you mean "paper"?`},
		{"extends = 'my.toml'", "", "goes round in a circle"},
		{"[lap", "", "my.toml:1"},
		{"", "gap=1", `--set gap=1: unknown table "gap"; did you mean "search.gap"?`},
		{"", "lap.use", "expected KEY=VALUE"},
		{"", "bound=[{use=envelope}]", "need quotes"},
		{"", "bound.smoth.passes=1", `did you mean "smooth"?`},
		{"", "select.dive=3", "--set select.dive=3: select.dive: unknown key"},
	} {
		_, err := load(t, c.text, strings.Fields(c.override)...)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q %s:\n got %v\nwant %s", c.text, c.override, err, c.want)
		}
	}
}

func TestPresetsSurviveTOMLAndJSON(t *testing.T) {
	registry := plugins.Registry()
	for _, preset := range config.Presets() {
		want, err := config.Load(registry, preset, "search.time_limit=90s", `select={command=["a \"b\"", "<c>"], "odd key"=1.0}`)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := load(t, config.Format(registry, want)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s through TOML: %v\n got %+v\nwant %+v", preset, err, got, want)
		}
		var got framework.Config
		data, _ := json.Marshal(want)
		if err := json.Unmarshal(data, &got); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s through JSON: %v\n got %+v\nwant %+v", preset, err, got, want)
		}
	}
}

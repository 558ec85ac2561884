package config_test

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/ccvmin/ccvmin/configs"
	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/config"
	"github.com/ccvmin/ccvmin/internal/config/tomlfile"
	"github.com/ccvmin/ccvmin/plugins"
)

// FuzzLoad wants any file and override to be refused as bad input, or to give
// a configuration that survives being written as TOML and as JSON.
func FuzzLoad(f *testing.F) {
	overrides := []string{
		"lap.use=auction", `bound=[{use="smooth",passes=3},{command=["a","b"]}]`, "heuristic.0.every=5",
		"bound.envelope={}", "search.time_limit=1h", `select={command=["x"],"odd key"=1.5}`,
		`slurm.options=["--qos=low"]`, "slurm.time=1-12:00:00",
	}
	for i, preset := range config.Presets() {
		text, err := configs.Files.ReadFile(preset + ".toml")
		if err != nil {
			f.Fatal(err)
		}
		f.Add(text, overrides[i%len(overrides)])
	}
	f.Add([]byte("search = { gap = 1e-3, seed = 0x10 }\nslurm.jobs = 4\n[lap]\nuse = '''jv'''"), "search.gap=0")

	registry := plugins.Registry()
	path := filepath.Join(f.TempDir(), "my.toml")
	loadText := func(t *testing.T, text []byte, overrides ...string) (framework.Config, error) {
		if err := os.WriteFile(path, text, 0o600); err != nil {
			t.Fatal(err)
		}
		return config.Load(registry, path, overrides...)
	}
	f.Fuzz(func(t *testing.T, text []byte, override string) {
		if extendsOutside(text) {
			t.Skip("it would read some file of this machine")
		}
		want, err := loadText(t, text, override)
		if err != nil {
			if _, ok := errors.AsType[*framework.InputError](err); !ok {
				t.Errorf("got %v", err)
			}
			return
		}
		got, err := loadText(t, []byte(config.Format(registry, want)))
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("through TOML: %v\n got %+v\nwant %+v", err, got, want)
		}
		got, err = throughJSON(registry, want)
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("through JSON: %v\n got %+v\nwant %+v", err, got, want)
		}
	})
}

func extendsOutside(text []byte) bool {
	document, err := tomlfile.Parse("", text)
	return err == nil && document.Table["extends"] != nil && !filepath.IsLocal(document.Table["extends"].Value.Text())
}

// throughJSON takes the way of a checkpoint or a study's run.
func throughJSON(registry *framework.Registry, cfg framework.Config) (back framework.Config, err error) {
	data, err := json.Marshal(cfg)
	if err == nil {
		err = json.Unmarshal(data, &back)
	}
	if err != nil {
		return back, err
	}
	return registry.Resolve(back)
}

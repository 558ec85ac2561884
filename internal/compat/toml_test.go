package compat

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/config"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/study"
	"github.com/ccvmin/ccvmin/plugins"
)

func TestTheTOMLKeysOnlyGrow(t *testing.T) {
	registry := plugins.Registry()
	names := optionNames("search", framework.SearchOptions())
	names = append(names, optionNames("external", framework.HostOptions())...)
	names = append(names, "component."+model.IfServedKey)
	for _, plugin := range registry.Plugins() {
		names = append(names, "plugin "+plugin.FullName())
		names = append(names, optionNames(plugin.FullName(), plugin.Keys())...)
	}
	for _, preset := range config.Presets() {
		names = append(names, "preset "+preset)
	}
	for _, shipped := range study.Shipped() {
		names = append(names, "shipped study "+shipped)
	}

	for table, text := range map[string]string{"configuration": "zzz = 1", "slurm": "slurm.zzz = 1"} {
		_, err := config.Load(registry, write(t, text))
		names = append(names, validKeys(t, table, err)...)
	}
	for table, text := range map[string]string{
		"study":           "zzz = 1",
		"study.report":    "instances = {}\nvariant = [{}]\nreport.zzz = 1",
		"study.generated": "instances.zzz = 1\nvariant = [{}]",
		"study.files":     "instances = {files = ['a'], zzz = 1}\nvariant = [{}]",
		"study.variant":   "instances = {}\nvariant = [{zzz = 1}]",
	} {
		_, err := study.Load(t.Context(), study.Source{Name: write(t, text)}, registry)
		names = append(names, validKeys(t, table, err)...)
	}
	Hold(t, "toml", names)
}

func optionNames(table string, options []framework.Option) (names []string) {
	for _, option := range options {
		name := fmt.Sprintf("%s.%s %s", table, option.Name, option.Default.Type())
		names = append(names, name)
		for _, choice := range option.Choices {
			names = append(names, name+" = "+choice)
		}
	}
	return names
}

func write(t *testing.T, text string) (path string) {
	path = filepath.Join(t.TempDir(), "keys.toml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

var validList = regexp.MustCompile(`\(valid: (.*)\)$`)

// validKeys reads a table's keys from its refusal of an unknown one.
func validKeys(t *testing.T, table string, refusal error) (names []string) {
	found := validList.FindStringSubmatch(fmt.Sprint(refusal))
	if found == nil {
		t.Errorf("%s: no list of keys in %v", table, refusal)
		return nil
	}
	for key := range strings.SplitSeq(found[1], ", ") {
		names = append(names, table+"."+key)
	}
	return names
}

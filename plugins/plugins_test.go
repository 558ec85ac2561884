package plugins_test

import (
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/plugintest"
	"github.com/ccvmin/ccvmin/internal/base/build"
	"github.com/ccvmin/ccvmin/internal/testenv"
	"github.com/ccvmin/ccvmin/plugins"
)

func TestEveryPluginCountsAsBuiltIn(t *testing.T) {
	for _, plugin := range plugins.Registry().Plugins() {
		if !build.BuiltIn(plugin.FullName(), plugin.New) {
			t.Errorf("results would name %s as somebody else's plugin: list it in internal/base/build", plugin.FullName())
		}
	}
}

// TestConformance checks each plugin with its defaults, and with every switch
// and choice changed in turn.
func TestConformance(t *testing.T) {
	for _, plugin := range plugins.Registry().Plugins() {
		t.Run(plugin.FullName(), func(t *testing.T) {
			t.Parallel()
			sets := []framework.Options{nil}
			for _, option := range plugin.Options {
				if option.Default.Type() == framework.BoolType {
					sets = append(sets, framework.Options{option.Name: framework.Bool(!option.Default.Bool())})
				}
				for _, choice := range option.Choices {
					sets = append(sets, framework.Options{option.Name: framework.Text(choice)})
				}
			}
			if plugin.Name == "ransac" && !testenv.Full() { // its default of a million takes most of this test's time
				sets = []framework.Options{{"budget": framework.Int(10_000)}}
			}
			plugintest.Run(t, plugin, sets...)
		})
	}
}

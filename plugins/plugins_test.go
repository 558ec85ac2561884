package plugins_test

import (
	"fmt"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/config"
	"github.com/ccvmin/ccvmin/framework/plugintest"
	"github.com/ccvmin/ccvmin/internal/base/build"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/internal/testenv"
	"github.com/ccvmin/ccvmin/plugins"
)

func TestEveryPluginCountsAsBuiltIn(t *testing.T) {
	for _, plugin := range plugins.Registry().Plugins() {
		if !build.Ships(plugin.FullName()) {
			t.Errorf("results would name %s as somebody else's plugin: list it in internal/base/build", plugin.FullName())
		}
		if kind := plugin.Kind(); kind != framework.KindLap && kind != framework.KindBound {
			continue
		}
		override := map[framework.Kind]string{framework.KindLap: `lap.use="%s"`, framework.KindBound: `bound=[{use="%s"}]`}
		cfg, err := config.Load(plugins.Registry(), "default", fmt.Sprintf(override[plugin.Kind()], plugin.Name), "search.node_limit=2")
		if err != nil {
			t.Fatal(err)
		}
		problem, _ := synthetic.Default().Generate()
		r, err := framework.Solve(t.Context(), problem, framework.Settings{Config: cfg, Registry: plugins.Registry()})
		if err != nil || len(r.DependsOn) > 0 {
			t.Errorf("the constructor of %s lacks contract.BuiltIn: %v", plugin.FullName(), err)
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

//go:build unix

package remote_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"testing"

	"github.com/ccvmin/ccvmin"
	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/remote"
	jv "github.com/ccvmin/ccvmin/plugins/lap-jv"
)

// TestMain lets this program be its own external plugin.
func TestMain(m *testing.M) {
	if len(os.Args) == 2 && os.Args[1] == "serve" {
		ExampleServe()
		return
	}
	m.Run()
}

// This is all of a plugin's main function.
func ExampleServe() {
	if err := remote.Serve(jv.Plugin); err != nil {
		log.Fatal(err)
	}
}

func ExampleNewLauncher() {
	settings, err := ccvmin.Settings("default")
	if err != nil {
		log.Fatal(err)
	}
	settings.Registry.Launcher = remote.NewLauncher(os.Stderr)
	settings.Config.Lap = framework.Component{Command: []string{os.Args[0], "serve"}}

	result, err := framework.Solve(context.Background(), framework.Problem{
		Design:    []framework.Column{{Values: []float64{1, 2, 4, 7}}, {Values: []float64{3, -1, 0, 5}}},
		Responses: []framework.Column{{Values: []float64{4.9, 9.1, -1, 8}}},
	}, settings)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, "on the word of", len(result.DependsOn), "external plugin")
	// Output: optimal on the word of 1 external plugin
}

package framework_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/config"
	"github.com/ccvmin/ccvmin/plugins"
)

var example = framework.Problem{
	Design:    []framework.Column{{Values: []float64{1, 2, 4, 7, 11, 16}}, {Values: []float64{3, -1, 0, 5, 2, -4}}},
	Responses: []framework.Column{{Values: []float64{20.1, 4.9, 36, -1, 9.1, 8}}},
}

func defaultSettings() framework.Settings {
	registry := plugins.Registry()
	cfg, err := config.Load(registry, "default")
	if err != nil {
		log.Fatal(err)
	}
	return framework.Settings{Config: cfg, Registry: registry}
}

func ExampleSolve() {
	result, err := framework.Solve(context.Background(), example, defaultSettings())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.1f %v\n", result.Status, result.Fits[0].Coefficients, result.Assignment)
	// Output: optimal [2.0 -1.0] [3 1 5 4 0 2]
}

func ExampleEstimate() {
	forecast, err := framework.Estimate(context.Background(), example, defaultSettings(), time.Minute)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("the search ended in the trial:", forecast.Finished)
	// Output: the search ended in the trial: true
}

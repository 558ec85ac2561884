// This program uses ccvmin as a library.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/config"
	"github.com/ccvmin/ccvmin/plugins"
)

func main() {
	problem := framework.Problem{
		Design:    []framework.Column{{Values: []float64{1, 2, 4, 7, 11, 16}}, {Values: []float64{3, -1, 0, 5, 2, -4}}},
		Responses: []framework.Column{{Values: []float64{20.1, 4.9, 36, -1, 9.1, 8}}},
	}
	registry := plugins.Registry()
	cfg, err := config.Load(registry, "default", "search.time_limit=10s")
	if err != nil {
		log.Fatal(err)
	}
	result, err := framework.Solve(context.Background(), problem, framework.Settings{Config: cfg, Registry: registry})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.2f %v\n", result.Status, result.Fits[0].Coefficients, result.Assignment)
}

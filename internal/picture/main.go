// Command picture draws the README's figure, from a solve of the example.
package main

//go:generate go run . ../../examples/shuffled.csv ../../docs/figures/result.svg

import (
	"context"
	"log"
	"os"

	"github.com/ccvmin/ccvmin"
	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
	"github.com/ccvmin/ccvmin/internal/report/chart"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: picture DATA FILE.svg")
	}
	if err := draw(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func draw(dataPath, picturePath string) error {
	data, err := dataset.Load(dataset.Spec{Files: []string{dataPath}}, os.Stdin)
	if err != nil {
		return err
	}
	settings, err := ccvmin.Settings("default")
	if err != nil {
		return err
	}
	result, err := framework.Solve(context.Background(), data.Problem, settings)
	if err != nil {
		return err
	}
	svg, err := beforeAndAfter(data.Problem.Responses[0].Values, result).SVG()
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(picturePath, svg)
}

func beforeAndAfter(y []float64, result *framework.Result) chart.Figure {
	given := chart.Series{Name: "as in the file", Colour: 1}
	paired := chart.Series{Name: "as ccvmin pairs them"}
	for i, fitted := range result.Fitted[0] {
		given.Add(fitted, y[i])
		paired.Add(fitted, y[result.Assignment[i]])
	}
	return chart.Figure{
		Style:  chart.Dots,
		X:      chart.Axis{Label: "fitted value"},
		Y:      chart.Axis{Label: "response"},
		Series: []chart.Series{given, paired},
	}
}

package ccvmin_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/ccvmin/ccvmin"
)

func ExampleSolve() {
	a := [][]float64{{1, 3}, {2, -1}, {4, 0}, {7, 5}, {11, 2}, {16, -4}}
	y := []float64{20.1, 4.9, 36, -1, 9.1, 8}
	result, err := ccvmin.Solve(context.Background(), a, y, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.1f %v\n", result.Status, result.Fits[0].Coefficients, result.Assignment)
	// Output: optimal [2.0 -1.0] [3 1 5 4 0 2]
}

func ExampleSolveMatrix() {
	a := mat.NewDense(6, 2, []float64{1, 3, 2, -1, 4, 0, 7, 5, 11, 2, 16, -4})
	y := mat.NewVecDense(6, []float64{120.1, 104.9, 136, 99, 109.1, 108})
	options := &ccvmin.Options{Intercept: true, Set: []string{"search.time_limit=1m"}}
	result, err := ccvmin.SolveMatrix(context.Background(), a, y, options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.0f %.1f\n", result.Status, result.Fits[0].Intercept, result.Fits[0].Coefficients)
	// Output: optimal 100 [2.0 -1.0]
}

func ExampleSettings() {
	settings, err := ccvmin.Settings("paper", "lap.use=auction")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(settings.Config.Lap.Use, settings.Config.Select.Use)
	// Output: auction best-first
}

// This program uses ccvmin as a library.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/ccvmin/ccvmin"
)

func main() {
	a := [][]float64{{1, 3}, {2, -1}, {4, 0}, {7, 5}, {11, 2}, {16, -4}}
	y := []float64{20.1, 4.9, 36, -1, 9.1, 8}
	result, err := ccvmin.Solve(context.Background(), a, y, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.2f %v\n", result.Status, result.Fits[0].Coefficients, result.Assignment)
}

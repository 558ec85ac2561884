package framework_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"time"

	"github.com/ccvmin/ccvmin"
	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/plugins"
)

// example has y = 2a − b, with a little noise and in another order.
var example = framework.Problem{
	Design: []framework.Column{
		{Name: "a", Values: []float64{1, 2, 4, 7, 11, 16}},
		{Name: "b", Values: []float64{3, -1, 0, 5, 2, -4}},
	},
	Responses: []framework.Column{{Name: "y", Values: []float64{20.1, 4.9, 36, -1, 9.1, 8}}},
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func ExampleSolve() {
	settings := must(ccvmin.Settings("default", "search.time_limit=1m"))
	result := must(framework.Solve(context.Background(), example, settings))
	fmt.Printf("%s %.1f %v\n", result.Status, result.Fits[0].Coefficients, result.Assignment)
	// Output: optimal [2.0 -1.0] [3 1 5 4 0 2]
}

func ExampleNewSearch() {
	search := must(framework.NewSearch(nil))
	search.TimeLimit = time.Minute
	fmt.Println(search.Gap, search.Tighten, search.TimeLimit)
	// Output: 0.0001 true 1m0s
}

func ExampleEstimate() {
	forecast := must(framework.Estimate(context.Background(), example, must(ccvmin.Settings("default")), time.Minute))
	fmt.Println("the search ended in the trial:", forecast.Finished)
	// Output: the search ended in the trial: true
}

func ExampleFindRanges() {
	query := framework.RangeQuery{NoiseSD: 0.1, Level: 0.95}
	ranges := must(framework.FindRanges(context.Background(), example, must(ccvmin.Settings("default")), query))
	for _, r := range ranges.Ranges {
		fmt.Printf("%s is from %.1f to %.1f\n", r.Column, r.Lower, r.Upper)
	}
	// Output:
	// a is from 2.0 to 2.0
	// b is from -1.0 to -1.0
}

func ExampleCheck() {
	twoResponses := framework.Problem{Design: example.Design, Responses: example.Design}
	fmt.Println(framework.Check(context.Background(), twoResponses, must(ccvmin.Settings("ransac"))))
	// Output: plugin ub-ransac: it handles one response only
}

func ExamplePresolve() {
	instance := must(framework.Presolve(example))
	pairing := []int32{3, 1, 5, 4, 0, 2}
	point := make([]float64, instance.Dim())
	instance.Point(pairing, point)
	fmt.Printf("the point %.3f has the residual %.1e\n", point, instance.Cost(point, pairing))
	// Output: the point [0.859 -0.513] has the residual 6.4e-06
}

// stopped returns a checkpoint of a search that has only begun.
func stopped() (last *framework.Checkpoint) {
	settings := must(ccvmin.Settings("default", "search.node_limit=2"))
	settings.Save = func(c *framework.Checkpoint) { last = c }
	must(framework.Solve(context.Background(), example, settings))
	return last
}

func ExampleResume() {
	var file bytes.Buffer
	if err := stopped().Write(&file); err != nil {
		log.Fatal(err)
	}

	// This could be on another day and another machine.
	from := must(framework.ReadCheckpoint(&file))
	settings := framework.Settings{Config: from.Config(), Registry: plugins.Registry()}
	result := must(framework.Resume(context.Background(), from, settings))
	fmt.Println(from.Result().Status, "and then", result.Status)
	// Output: incomplete and then optimal
}

func ExampleSplit() {
	ctx := context.Background()
	whole := stopped()
	settings := framework.Settings{Config: whole.Config(), Registry: plugins.Registry()}
	var merger framework.Merger
	for _, part := range must(framework.Split(ctx, whole, 2, settings)) {
		// Each part could run elsewhere. Its last checkpoint goes to the merger.
		var last *framework.Checkpoint
		settings.Save = func(c *framework.Checkpoint) { last = c }
		must(framework.Resume(ctx, part, settings))
		if err := merger.Add(last.Part(), last); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("with %s: %s\n", last.Part(), merger.Result().Status)
	}
	// Output:
	// with part 1 of 2: incomplete
	// with part 2 of 2: optimal
}

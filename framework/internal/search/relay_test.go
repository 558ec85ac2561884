package search_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/ccvmin/ccvmin/framework/config"
	"github.com/ccvmin/ccvmin/framework/internal/checkpoint"
	"github.com/ccvmin/ccvmin/framework/internal/models"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/search"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/plugins"
)

// begun returns a search of a seeded problem, on the tree alone.
func begun(t *testing.T, from checkpoint.Cases, overrides ...string) *search.Relay {
	t.Helper()
	spec := synthetic.Default()
	spec.Rows, spec.Columns = 30, 3
	problem, _ := spec.Generate()
	cases, presolveErr := models.All.Cases(presolve.NewClock(t.Context()), &problem, presolve.Options{})
	cfg, configErr := config.Load(plugins.Registry(), "default", append(overrides, "heuristic=[]")...)
	if err := errors.Join(presolveErr, configErr); err != nil {
		t.Fatal(err)
	}
	options := search.Options{Config: cfg, Registry: plugins.Registry(), Began: time.Now(), From: from, Census: true}
	relay, err := search.New(t.Context(), cases, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = relay.Close() })
	if err := relay.Begin(t.Context()); err != nil {
		t.Fatal(err)
	}
	return relay
}

func finish(t *testing.T, relay *search.Relay) *model.Result {
	t.Helper()
	if !relay.Run(t.Context()) {
		t.Fatal("it did not finish: ", relay.Err())
	}
	result, _ := verdict.Result(relay.Reports())
	return result
}

func TestTheCensusAndTheStagesAccountForEveryNode(t *testing.T) {
	relay := begun(t, nil)
	result, boxes := finish(t, relay), int64(0)
	for _, ending := range relay.Census() {
		for _, count := range ending.ByDepth {
			boxes += count
		}
	}
	tree := result.Stages[slices.IndexFunc(result.Stages, func(s model.Stage) bool { return s.Name == "tree" })]
	if !result.Certified || boxes != result.Nodes+1 || tree.Items != result.Nodes {
		t.Errorf("%s after %d nodes, with %d boxes and the stage %+v", result.Status, result.Nodes, boxes, tree)
	}
}

func TestASnapshotHoldsTheRestOfTheSearch(t *testing.T) {
	stopped := begun(t, nil, "search.node_limit=50")
	if first := finish(t, stopped); first.Status != model.StatusNodeLimit || first.Nodes != 50 {
		t.Fatalf("%s after %d nodes", first.Status, first.Nodes)
	}
	whole, resumed := finish(t, begun(t, nil)), finish(t, begun(t, stopped.Snapshot()))
	if !resumed.Certified || resumed.RSS != whole.RSS || resumed.Nodes <= 50 {
		t.Errorf("%s with RSS %g after %d nodes, against %g", resumed.Status, resumed.RSS, resumed.Nodes, whole.RSS)
	}
}

func TestAnOfferedPairingIsTakenOnlyIfItIsOne(t *testing.T) {
	optimum, relay := finish(t, begun(t, nil)), begun(t, nil)
	_, before := relay.Best()
	relay.Offer(make([]int, len(optimum.Assignment)))
	_, unchanged := relay.Best()
	relay.Offer(optimum.Assignment)
	if _, after := relay.Best(); unchanged != before || after != optimum.RSS || after >= before {
		t.Errorf("the RSS goes from %g by %g to %g, and the optimum is %g", before, unchanged, after, optimum.RSS)
	}
}

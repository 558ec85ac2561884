package studyreport

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ccvmin/ccvmin"
	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/internal/study"
	"github.com/ccvmin/ccvmin/internal/testenv"
)

// A cluster is the nodes of a baseline and a variant, on each instance of one seed.
type cluster [][2]int64

func ratioOf(clusters []cluster) comparison {
	plan := &study.Plan{Variants: make([]study.Variant, 2)}
	var records []*study.Record
	for seed, instances := range clusters {
		for _, nodes := range instances {
			for v := range nodes {
				plan.Runs = append(plan.Runs, study.Run{Variant: v, Instance: len(plan.Instances)})
				records = append(records, &study.Record{Nodes: nodes[v], Certified: true})
			}
			plan.Instances = append(plan.Instances, study.Instance{Seed: int64(seed), Generated: new(synthetic.Spec)})
		}
	}
	return newReport(plan, records).compare(1, nodeCost)
}

// wantCoverage draws studies of some seeds from a population, and counts the intervals that hold its ratio.
func wantCoverage(t *testing.T, name string, population []cluster, seeds int) {
	const studies = 2000
	truth, rng, covered := ratioOf(population).Value, rand.New(rand.NewPCG(1, 2)), 0
	for range studies {
		sample := make([]cluster, seeds)
		for i := range sample {
			sample[i] = population[rng.IntN(len(population))]
		}
		if c := ratioOf(sample); c.Low <= truth && truth <= c.High {
			covered++
		}
	}
	percent := 100 * float64(covered) / studies
	t.Logf("%s, %d seeds: %.1f%%", name, seeds, percent)
	if percent < 92 || percent > 98 {
		t.Errorf("%s, %d seeds: the intervals cover %.1f%%", name, seeds, percent)
	}
}

func TestIntervalsCoverInSimulation(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for name, size := range map[string]func() int{
		"one SNR": func() int { return 1 }, "two SNRs": func() int { return 2 }, "six SNRs": func() int { return 6 },
		"one to six": func() int { return 1 + rng.IntN(6) },
	} {
		rng = rand.New(rand.NewPCG(3, 4))
		population := make([]cluster, 2000)
		for i := range population {
			shared := rng.NormFloat64() / 2
			for range size() {
				population[i] = append(population[i], [2]int64{1e5, int64(2e5 * math.Exp(shared+rng.NormFloat64()/5))})
			}
		}
		for _, seeds := range []int{5, 10} {
			wantCoverage(t, name, population, seeds)
		}
	}
}

func TestIntervalsCoverOnRealRuns(t *testing.T) {
	testenv.NeedFull(t)
	var population []cluster
	for seed := range int64(300) {
		var instances cluster
		for _, snr := range []float64{20, 30, 40, 50, 60, 70} {
			spec := synthetic.Default()
			spec.Rows, spec.Columns, spec.SNR, spec.Seed = 30, 3, snr, seed
			problem, _ := spec.Generate()
			var nodes [2]int64
			for v, tighten := range []bool{true, false} {
				settings, _ := ccvmin.Settings("default", fmt.Sprint("search.tighten=", tighten), "search.threads=1")
				result, err := framework.Solve(t.Context(), problem, settings)
				if err != nil {
					t.Fatal(err)
				}
				nodes[v] = result.Nodes
			}
			instances = append(instances, nodes)
		}
		population = append(population, instances)
	}
	for _, seeds := range []int{5, 10} {
		wantCoverage(t, "six SNRs", population, seeds)
	}
}

func TestTooFewSeedsGiveNoInterval(t *testing.T) {
	many := cluster{{10, 20}, {10, 30}, {10, 40}, {10, 50}, {10, 60}, {10, 70}}
	if c := ratioOf([]cluster{many, many[1:], many[2:], many[3:]}); c.Clusters != 4 || !math.IsNaN(c.Low) {
		t.Errorf("got %+v", c)
	}
}

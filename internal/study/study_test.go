package study

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ccvmin/ccvmin/internal/study/stats"
	"github.com/ccvmin/ccvmin/plugins"
)

func planOf(t *testing.T, text string) *Plan {
	t.Helper()
	path := filepath.Join(t.TempDir(), "study.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	plan, err := Load(t.Context(), Source{Name: path}, plugins.Registry())
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func TestAVariantIsScoredByWhatItFoundItself(t *testing.T) {
	plan := planOf(t, `
		search.node_limit = 2
		instances = { m = 100, n = 5, seeds = 10 }
		[[variant]]
		set = { heuristic = [] }
		vary = { "search.rivals" = [true] }`)
	misses := make([][]float64, len(plan.Variants))
	for _, run := range plan.Runs {
		record := Runner{Plan: plan}.blank(run)
		if err := record.run(plugins.Registry()); err != nil {
			t.Fatal(err)
		}
		misses[run.Variant] = append(misses[run.Variant], *record.Error)
	}
	if alone, helped := stats.Median(misses[0]), stats.Median(misses[1]); alone < 0.5 || helped > 0.01 {
		t.Errorf("two nodes leave a median error of %g, and of %g with the hunt for rivals", alone, helped)
	}
}

func TestVariantsMultiplyAndNoTwoShareARun(t *testing.T) {
	plan := planOf(t, `
		instances = { m = 10, n = [2, 3], observed = 9, seeds = 2 }
		[[variant]]
		name = "v"
		grid = { "lap.use" = ["jv", "sort"] }
		vary = { "heuristic.sample.starts" = [4] }
		max_n = 2`)
	keys := map[string]bool{}
	for _, run := range plan.Runs {
		keys[run.Key] = true
	}
	want := []string{"v lap=jv", "v lap=jv heuristic.sample.starts=4", "v lap=sort", "v lap=sort heuristic.sample.starts=4"}
	if !slices.Equal(plan.VariantNames(), want) || len(keys) != 8 || len(plan.Runs) != 8 {
		t.Errorf("%q have %d runs under %d keys", plan.VariantNames(), len(plan.Runs), len(keys))
	}
}

func TestAKeyDrawsAWarningOnlyIfNoInstanceHeedsIt(t *testing.T) {
	for responses, want := range map[string]int{"[1]": 1, "[1, 2]": 0, "[2, 1]": 0} {
		plan := planOf(t, "instances = { m = 10, n = 2, responses = "+responses+" }\n[[variant]]\nset.heuristic.starts.gromov = false")
		if got := plan.Variants[0].Warnings; len(got) != want {
			t.Errorf("%s responses: %v", responses, got)
		}
	}
}

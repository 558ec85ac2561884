package framework_test

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/internal/reference/shareddata"
	"github.com/ccvmin/ccvmin/internal/testenv"
)

func TestFullyShuffledFilesSeldomLookMostlyPaired(t *testing.T) {
	s := settings(t, "default", "bound=[]", "heuristic=[]")
	runs, alarms := testenv.Size(4000, 30_000), 0
	for i := range runs {
		// Heavy tails would fool an F test, and so would the differences between blocks.
		spec := synthetic.Spec{Rows: 6 + i%40, Columns: 1 + i%3, Responses: 1 + i%5/4, Blocks: 1 + i%7/4*(i%5),
			SNR: 40, Shuffled: 1, Design: synthetic.Designs[i/3%3], Seed: int64(i)}
		problem, _ := spec.Generate()
		if problem.Intercept = i%2 == 0; i%11 == 0 {
			shapes["ties"](&problem)
		}
		if warns(solve(t, problem, s), framework.WarnMostlyPaired) {
			alarms++
		}
	}
	if t.Log(alarms, "of", runs); 1000*alarms >= runs {
		t.Errorf("%d of %d were said to be mostly paired", alarms, runs)
	}
}

func TestTheWarningsOnTheGivenOrder(t *testing.T) {
	s := settings(t, "default", "search.node_limit=1", "heuristic=[]")
	for _, c := range []struct{ rows, responses, blocks int }{{40, 1, 1}, {40, 2, 4}, {20_000, 1, 1}, {20_000, 1, 5000}} {
		spec := synthetic.Spec{Rows: c.rows, Columns: 3, Responses: c.responses, Blocks: c.blocks, SNR: 20, Design: "gaussian", Seed: 1}
		for _, spec.Shuffled = range []float64{0.3, 1} {
			problem, _ := spec.Generate()
			ignored := solve(t, problem, s)
			trusted := averaged(t, problem, 0.3)
			mostly := spec.Shuffled < 1
			if warns(ignored, framework.WarnMostlyPaired) != mostly || warns(trusted, framework.WarnMostlyPaired) || warns(trusted, framework.WarnRandomOrder) == mostly {
				t.Errorf("%+v: %v; told that it is mostly right: %v", spec, ignored.Warnings, trusted.Warnings)
			}
		}
	}
}

func TestUnrelatedColumnsFitByTheirShapesOnly(t *testing.T) {
	for _, c := range []struct{ rows, blocks int }{{15, 1}, {100, 1}, {100, 5}, {100, 25}, {5000, 1}} {
		unrelated, related := 0, 0
		for seed := range int64(20) {
			problem, _ := synthetic.Spec{Rows: c.rows, Columns: 2, Responses: 1, Blocks: c.blocks, SNR: 40, Shuffled: 1, Design: "gaussian", Seed: seed}.Generate()
			if problem.Intercept = true; warns(solve(t, problem, settings(t, "default")), framework.WarnShapeOnly) {
				related++
			}
			rng := rand.New(rand.NewPCG(uint64(seed), 1))
			problem.Design, problem.Responses = columns(normals(rng, c.rows)), columns(normals(rng, c.rows))
			eachValue(slices.Concat(problem.Design, problem.Responses), math.Exp)
			if warns(solve(t, problem, settings(t, "default")), framework.WarnShapeOnly) {
				unrelated++
			}
		}
		if t.Log(c, unrelated, related); unrelated < 18 || related > 0 {
			t.Errorf("%+v: %d of 20 unrelated pairs have the warning, and %d related ones", c, unrelated, related)
		}
	}
}

func TestSmallBlocksAreEvidenceEvenAmidNoise(t *testing.T) {
	for seed := range int64(10) {
		problem, _ := synthetic.Spec{Rows: 100, Columns: 2, Responses: 1, Blocks: 25, SNR: 10, Shuffled: 1, Design: "gaussian", Seed: seed}.Generate()
		if r := solve(t, problem, settings(t, "default")); warns(r, framework.WarnShapeOnly) {
			t.Errorf("seed %d: %v", seed, r.Warnings)
		}
	}
}

func TestCloseFitsOfReferenceDataAreEvidence(t *testing.T) {
	if _, err := os.Stat(shareddata.Folder()); err != nil {
		t.Skipf("this test needs the reference data: %v", err)
	}
	for pattern, intercept := range map[string]bool{"data/nist/Norris.csv": true, "data/spectra/*": true, "bench/m100-n0[1-7]-*": false} {
		files, _ := filepath.Glob(filepath.Join(shareddata.Folder(), pattern))
		if len(files) == 0 {
			t.Errorf("no file matches %s", pattern)
		}
		for _, file := range files {
			data, err := dataset.Load(dataset.Spec{Files: []string{file}, Intercept: intercept}, nil)
			if err != nil {
				t.Fatal(err)
			}
			if r := solve(t, data.Problem, settings(t, "find")); warns(r, framework.WarnShapeOnly) {
				t.Errorf("%s: %v", file, r.Warnings)
			}
		}
	}
}

func TestTheGravestWarningComesFirst(t *testing.T) {
	problem, _ := mostlyRight(100, 2, 0.1, 0, 1)
	problem.Mismatched = 0
	shapes["rank deficient"](&problem)
	var codes []string
	for _, w := range solve(t, problem, settings(t, "default")).Warnings {
		codes = append(codes, w.Code)
	}
	if !slices.Equal(codes, []string{"mostly_paired", "shape_only", "ambiguous", "rank_deficient"}) {
		t.Errorf("got %v", codes)
	}
}

package e2e

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/testenv"
	"github.com/ccvmin/ccvmin/plugins"
)

// wire returns the override that puts a plugin into its table.
func wire(kind framework.Kind, keys string) string {
	if kind == framework.KindBound {
		return fmt.Sprintf(`--set=bound=[{%s},{use="envelope"}]`, keys)
	}
	if kind == framework.KindHeuristic {
		return fmt.Sprintf("--set=heuristic=[{%s}]", keys)
	}
	return fmt.Sprintf("--set=%s={%s}", kind, keys)
}

func TestBuiltInPluginsAgreeInAndOutOfProcess(t *testing.T) {
	testenv.NeedUnix(t)
	data := generate(t, "-m 20 -n 3")
	oneOfEachKind := []string{"jv", "bisect", "hybrid", "envelope", "multistart"}
	for _, p := range plugins.Registry().Plugins() {
		if p.Kind() == framework.KindSieve { // which must be compiled in
			continue
		}
		t.Run(p.FullName(), func(t *testing.T) {
			if !slices.Contains(oneOfEachKind, p.Name) {
				testenv.NeedFull(t)
			}
			t.Parallel()
			inside := solve(t, data, "--set=search.batch=16", wire(p.Kind(), fmt.Sprintf("use=%q", p.Name)))
			outside := solve(t, data, "--set=search.batch=16", wire(p.Kind(), fmt.Sprintf(`command=["ccvmin","plugin","serve",%q]`, p.FullName())))
			if !outside.Certified || outside.RSS != inside.RSS || outside.Nodes != inside.Nodes {
				t.Errorf("inside: RSS %v, %d nodes; outside: %s, RSS %v, %d nodes", inside.RSS, inside.Nodes, outside.Status, outside.RSS, outside.Nodes)
			}
			if trusted := p.Kind() == framework.KindLap || p.Kind() == framework.KindBound; trusted != (len(outside.DependsOn) == 1) {
				t.Errorf("depends on %q", outside.DependsOn)
			}
			if p.Name != "ransac" { // its check takes longer than all others together, and package plugins runs it
				run(t, "", "ccvmin", "plugin", "check", "--", "ccvmin", "plugin", "serve", p.FullName())
			}
		})
	}
}

func TestPairsAndLimitsPassThrough(t *testing.T) {
	t.Parallel()
	testenv.NeedUnix(t)
	args := []string{generate(t, "-m 14 -n 2 --observed 12 --outliers 1"), "--pairs=11", "--within=a1=-0.1:0.1"}
	want := solve(t, args...)
	for kind, name := range map[framework.Kind]string{"lap": "jv", "bound": "envelope", "select": "hybrid", "heuristic": "sample"} {
		got := solve(t, append(args, wire(kind, fmt.Sprintf(`command=["ccvmin","plugin","serve","%s-%s"]`, kind.Prefix(), name)))...)
		if !got.Certified || math.Abs(got.RSS/want.RSS-1) > 1e-4 {
			t.Errorf("%s: %s with RSS %g, against %g", name, got.Status, got.RSS, want.RSS)
		}
	}
}

func TestLargeProblemsPassThrough(t *testing.T) {
	t.Parallel()
	testenv.NeedUnix(t)
	const external = `--set=lap.command=["ccvmin","plugin","serve","lap-sort"]`
	data := generate(t, "-m 2000 -n 2")
	if inside, outside := solve(t, data), solve(t, data, external); !outside.Certified || math.Abs(outside.RSS/inside.RSS-1) > 1e-4 {
		t.Errorf("%s with RSS %g, against %g", outside.Status, outside.RSS, inside.RSS)
	}
	// This instance is above gRPC's usual limit of 4 MiB.
	if r := solve(t, generate(t, "-m 200000 -n 2"), external, "--node-limit=2", "--set=heuristic=[]"); r.Plugins[0].Items != 2 {
		t.Errorf("got %+v", r.Plugins)
	}
}

func TestSciPyExample(t *testing.T) {
	testenv.NeedPython(t)
	t.Setenv("PYTHONPATH", filepath.Join(checkout, "python"))
	example := filepath.Join(checkout, "examples", "scipy-lap")
	run(t, example, "ccvmin", "plugin", "check", "--", "python3", "scipy_lap.py")
	for _, args := range []string{"-m 30 -n 3", "-m 20 -n 2 --responses 2"} {
		data, columns := generate(t, args), "--y=y"
		if args != "-m 30 -n 3" {
			columns = "--y=y1,y2"
		}
		want := solve(t, data, columns, "--set=lap.use=jv")
		if got := solve(t, data, columns, "--verify", "--config", filepath.Join(example, "config.toml")); !got.Certified || math.Abs(got.RSS/want.RSS-1) > 1e-4 {
			t.Errorf("%s: %s with RSS %g, against %g", args, got.Status, got.RSS, want.RSS)
		}
	}
}

var proven = regexp.MustCompile(`Status +optimal \(proven`)

func TestNewPluginsWorkAsTheirReadmeSays(t *testing.T) {
	testenv.NeedUnix(t)
	for _, language := range []string{"go", "python"} {
		for _, kind := range framework.Kinds() {
			if kind == framework.KindSieve { // which has no template
				continue
			}
			t.Run(language+"-"+string(kind), func(t *testing.T) {
				if kind != framework.KindBound { // each in Go is linked twice
					testenv.NeedFull(t)
				}
				if language == "python" {
					testenv.NeedPython(t)
				}
				t.Parallel()
				dir := t.TempDir()
				run(t, dir, "ccvmin", "plugin", "new", string(kind), "mine", "--lang", language)
				dir = filepath.Join(dir, "mine")
				if out := runBlocks(t, dir, filepath.Join(dir, "README.md")); !proven.MatchString(out) {
					t.Errorf("no proof in:\n%s", out)
				}
			})
		}
	}
}

package framework_test

import (
	"context"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
)

// adding returns settings whose registry also has some plugins.
func adding(t *testing.T, added []framework.Plugin, overrides ...string) framework.Settings {
	t.Helper()
	return settingsWith(t, with(t, added...), "default", overrides...)
}

type branchWith func(ctx context.Context, parents *framework.Boxes, children *framework.Children) error

func (f branchWith) Branch(ctx context.Context, parents *framework.Boxes, children *framework.Children) error {
	return f(ctx, parents, children)
}

type boundWith func(ctx context.Context, boxes *framework.Boxes, cutoff float64) error

func (f boundWith) Bound(ctx context.Context, boxes *framework.Boxes, cutoff float64) error {
	return f(ctx, boxes, cutoff)
}

// trackingRule returns the branching rule "mine".
func trackingRule(build func(*framework.Setup) framework.Brancher) []framework.Plugin {
	return []framework.Plugin{{Name: "mine", Tracks: true, New: framework.NewBrancher(func(s *framework.Setup) (framework.Brancher, error) { return build(s), nil })}}
}

// cutWidest cuts each parent's widest edge into equal parts.
func cutWidest(parents *framework.Boxes, children *framework.Children, parts int) {
	for i := range parents.Len() {
		lo, hi := parents.Box(i)
		edge := 0
		for k := range lo {
			if hi[k]-lo[k] > hi[edge]-lo[edge] {
				edge = k
			}
		}
		at := func(part int) float64 { return lo[edge] + (hi[edge]-lo[edge])*float64(part)/float64(parts) }
		for part := range parts {
			childLo, childHi := children.Copy(parents, i)
			childLo[edge] = at(part)
			if part < parts-1 {
				childHi[edge] = at(part + 1)
			}
		}
	}
}

// cutAll lists the halves across every edge.
func cutAll(parents *framework.Boxes) *framework.Children {
	halves := &framework.Children{Boxes: framework.Boxes{Dim: parents.Dim}}
	for i := range parents.Len() {
		lo, hi := parents.Box(i)
		for k := range lo {
			halves.Split(parents, i, k, (lo[k]+hi[k])/2)
		}
	}
	return halves
}

func count(r *framework.Result, name string) int64 {
	for _, c := range r.Counters {
		if c.Name == name {
			return c.Value
		}
	}
	return -1
}

// grow solves, and returns the tree too.
func grow(t *testing.T, problem framework.Problem, s framework.Settings) (*framework.Result, []framework.TreeBox) {
	t.Helper()
	var tree []framework.TreeBox
	s.Tree = func(box *framework.TreeBox) {
		kept := *box
		kept.Lo, kept.Hi = slices.Clone(box.Lo), slices.Clone(box.Hi)
		tree = append(tree, kept)
	}
	return solve(t, problem, s), tree
}

// fates checks that boxes form a tree, and counts their fates.
func fates(t *testing.T, tree []framework.TreeBox) map[string]int {
	t.Helper()
	counts, byID, children := map[string]int{}, map[int64]framework.TreeBox{}, map[int64]int{}
	for i, box := range tree {
		parent, known := byID[box.Parent]
		switch _, twice := byID[box.ID]; {
		case twice || box.ID <= 0:
			t.Fatalf("box %d has the ID %d", i, box.ID)
		case i == 0 && box.Parent == 0 && box.Info.Depth == 0:
		case !known || parent.Fate != framework.FateSplit || box.Info.Depth != parent.Info.Depth+1 || box.Info.Lower < parent.Info.Lower:
			t.Fatalf("%+v does not follow from its parent %+v", box, parent)
		}
		byID[box.ID] = box
		children[box.Parent]++
		counts[strings.TrimSpace(box.Fate.String()+" "+box.By)]++
	}
	for id, box := range byID {
		if (box.Fate == framework.FateSplit) != (children[id] >= 2) {
			t.Fatalf("%+v has %d children", box, children[id])
		}
	}
	return counts
}

func TestTheTreeHasEveryBoxOnceAtAnyNumberOfThreads(t *testing.T) {
	exact := generated(8, 2, 1)
	copy(exact.Responses[0].Values, exact.Design[0].Values)
	slices.Reverse(exact.Responses[0].Values)
	exact.Design = append(exact.Design, generated(8, 1, 2).Design[0])
	exact.Design[2].Name = "third"
	for _, c := range []struct {
		problem   framework.Problem
		overrides []string
		want      []string
	}{
		{generated(60, 5, 1), nil, []string{"shell", "bound bound-smooth", "bound bound-envelope"}},
		{generated(60, 5, 1), []string{"branch.use=strong"}, []string{"probe"}},
		{generated(40, 4, 1), []string{"heuristic=[]", "select.use=breadth-first"}, []string{"cutoff"}},
		{generated(40, 4, 1), []string{"search.node_limit=500"}, []string{"open"}},
		{generated(40, 4, 1), []string{"search.depth_limit=7"}, []string{"depth_limit"}},
		{exact, []string{"heuristic=[]", "search.task_nodes=2"}, []string{"cutoff"}},
	} {
		on := func(threads int) framework.Settings {
			return settings(t, "default", append(c.overrides, noSieve, fmt.Sprint("search.threads=", threads))...)
		}
		result, tree := grow(t, c.problem, on(1))
		counts := fates(t, tree)
		if slices.ContainsFunc(c.want, func(fate string) bool { return counts[fate] == 0 }) || int64(len(tree)) != result.Nodes+1 {
			t.Errorf("%v: %d nodes, and the fates %v", c.overrides, result.Nodes, counts)
		}
		if _, again := grow(t, c.problem, on(5)); !reflect.DeepEqual(tree, again) {
			t.Errorf("%v: the tree depends on the threads", c.overrides)
		}
		counting := on(3)
		counting.Census = true
		for _, met := range solve(t, c.problem, counting).Census {
			for _, boxes := range met.ByDepth {
				counts[strings.TrimSpace(met.Fate.String()+" "+met.By)] -= int(boxes)
			}
		}
		if slices.ContainsFunc(slices.Collect(maps.Values(counts)), func(n int) bool { return n != 0 }) {
			t.Errorf("%v: the census misses %v", c.overrides, counts)
		}
		if plain := solve(t, c.problem, on(2)); plain.Nodes != result.Nodes || plain.RSS != result.RSS {
			t.Errorf("%v: %d nodes with the tree, and %d without", c.overrides, result.Nodes, plain.Nodes)
		}
	}
}

// A witness cuts in three, and takes down all that it sees.
type witness struct {
	view  *framework.View
	made  int
	heard map[int64]framework.Fate
	views *[]framework.View
}

func (w *witness) Branch(_ context.Context, parents *framework.Boxes, children *framework.Children) error {
	*w.views = append(*w.views, *w.view)
	cutWidest(parents, children, 3)
	w.made = children.Len()
	return nil
}

func (w *witness) Hear(_ context.Context, parents *framework.Boxes, outcomes *framework.Outcomes) error {
	if outcomes.Len() != w.made {
		return fmt.Errorf("it heard of %d of %d children", outcomes.Len(), w.made)
	}
	for i, node := range outcomes.Nodes {
		if node.Parent != parents.Nodes[outcomes.Parent[i]].ID || int(outcomes.Parent[i]) != i/3 {
			return fmt.Errorf("child %d has the wrong parent", i)
		}
		if outcomes.Fates[i] == framework.FateBound && outcomes.Info[i].Lower < w.view.Cutoff {
			return fmt.Errorf("child %d was excluded below the cutoff", i)
		}
		w.heard[node.ID] = outcomes.Fates[i]
	}
	return nil
}

func TestARuleSeesTheSearchAndHearsOfAllItsChildren(t *testing.T) {
	heard := map[int64]framework.Fate{}
	var views []framework.View
	rule := trackingRule(func(s *framework.Setup) framework.Brancher {
		return &witness{view: s.View, heard: heard, views: &views}
	})
	result, tree := grow(t, generated(30, 3, 1), adding(t, rule, "branch.use=mine", "heuristic=[]", "search.tasks=1"))
	fates(t, tree)
	closed := 0
	for _, box := range tree {
		if box.Fate == framework.FateBound || box.Fate == framework.FateShell {
			closed++
			if heard[box.ID] != box.Fate {
				t.Fatalf("it heard %v of %+v", heard[box.ID], box)
			}
		}
	}
	first, last := views[0], views[len(views)-1]
	if closed == 0 || first.Nodes != 0 || last.Nodes >= result.Nodes || last.Nodes < result.Nodes-3*64 || !(last.Residual < first.Residual) {
		t.Errorf("%d nodes, %d closed; the view went from %+v to %+v", result.Nodes, closed, first, last)
	}
	for _, view := range views {
		square := 0.0
		for _, z := range view.Best {
			square += z * z
		}
		if math.Abs(1-square-view.Residual) > 1e-12 || !(view.Cutoff < view.Residual && view.Cutoff > 0.999*view.Residual) {
			t.Fatalf("the view %+v does not add up", view)
		}
	}
}

// heirloom is a bound that hands down its mark and the box's ID, and fails unless it inherits its own from the parent.
func heirloom(name string, mark float64, size int) framework.Plugin {
	build := func(s *framework.Setup) (framework.Bound, error) {
		inherited, data := s.Counter("inherited"), make([]float64, size)
		return boundWith(func(_ context.Context, boxes *framework.Boxes, _ float64) error {
			for i, node := range boxes.Nodes {
				if got := s.Inherited(node); got != nil {
					*inherited++
					if got[0] != mark || got[1] != float64(node.Parent) {
						return fmt.Errorf("%+v inherits %v", node, got[:2])
					}
				}
				data[0], data[1] = mark, float64(node.ID)
				s.HandDown(&boxes.Nodes[i], data)
			}
			return nil
		}), nil
	}
	return framework.Plugin{Name: name, Tracks: true, Counters: []framework.Counter{{Name: "inherited"}}, New: framework.NewBound(build)}
}

func TestEachBoundInheritsItsOwnData(t *testing.T) {
	s := adding(t, []framework.Plugin{heirloom("one", 1, 2), heirloom("two", 2, 2)}, `bound=[{use="one"},{use="two"},{use="envelope"}]`, "search.tighten=false", noSieve)
	for _, s.Verify = range []bool{false, true} {
		result := solve(t, generated(40, 4, 1), s)
		for i, c := range result.Counters {
			if all := result.Plugins[3+i].Items; c.Value != all-2 || !result.Certified { // the root has nothing to give its two
				t.Errorf("%+v of %d boxes", c, all)
			}
		}
	}
}

func TestHandedDownDataCountsTowardsTheMemoryLimit(t *testing.T) {
	open := func(size int) int {
		s := adding(t, []framework.Plugin{heirloom("one", 1, size)}, `bound=[{use="one"},{use="envelope"}]`,
			"select.use=breadth-first", "search.memory_limit_mb=64", "search.node_limit=80000")
		_, tree := grow(t, generated(30, 8, 1), s)
		return fates(t, tree)["open"]
	}
	if light, heavy := open(2), open(500); 2*heavy > light {
		t.Errorf("%d boxes stay open with little data, and %d with much", light, heavy)
	}
}

func TestWhatIsLearntIsTheSameAtAnyNumberOfThreads(t *testing.T) {
	problem := generated(60, 5, 3)
	run := func(overrides ...string) *framework.Result {
		return solve(t, problem, settings(t, "default", append(overrides, "branch.use=pseudocost", "select.use=incumbent")...))
	}
	one := run("search.threads=1")
	for _, threads := range []string{"2", "7"} {
		if got := run("search.threads=" + threads); got.Nodes != one.Nodes || !slices.Equal(got.Counters, one.Counters) {
			t.Errorf("%s threads: %d nodes and %v, against %d and %v", threads, got.Nodes, got.Counters, one.Nodes, one.Counters)
		}
	}
	// A task of one cut hears nothing before it, so it can leave the widest edge only by what it was taught.
	if short := run("search.task_nodes=2"); count(short, "not_widest") == 0 {
		t.Errorf("nothing was learnt: %v", short.Counters)
	}
}

// A pupil counts the lessons that it gives and takes.
type pupil struct {
	framework.Brancher
	lessons *int64
}

func (pupil) Reset(uint64) {}

func (p pupil) Lesson(context.Context) ([]float64, error) {
	*p.lessons++
	return []float64{1}, nil
}

func (p pupil) Learn(context.Context, []float64) error {
	*p.lessons++
	return nil
}

func TestALearnersCountsDoNotGrowWithTheThreads(t *testing.T) {
	rule := trackingRule(func(s *framework.Setup) framework.Brancher { return pupil{nibble(s), s.Counter("lessons")} })
	rule[0].Counters = []framework.Counter{{Name: "lessons"}}
	on := func(threads string) int64 {
		return count(solve(t, generated(60, 5, 1), adding(t, rule, "branch.use=mine", "search.threads="+threads)), "lessons")
	}
	if one, five := on("1"), on("5"); one != five || one <= 0 {
		t.Errorf("%d on one thread, and %d on five", one, five)
	}
}

func TestATrackedSearchIsResumed(t *testing.T) {
	problem := generated(40, 4, 1)
	s := settings(t, "default", "branch.use=strong", "search.node_limit=400")
	var stored *framework.Checkpoint
	s.Save = func(c *framework.Checkpoint) { stored = c }
	first := solve(t, problem, s)
	for _, rule := range []string{"bisect", "strong"} {
		got, err := framework.Resume(t.Context(), stored, settings(t, "default", "branch.use="+rule))
		if err != nil || !got.Certified || (count(got, "probes") > count(first, "probes")) != (rule == "strong") || count(got, "probes") <= 0 {
			t.Errorf("%s: %v, %+v after %v", rule, err, got, first.Counters)
		}
	}
}

func TestBoundsThatCannotCloseTheTreeGetAWarning(t *testing.T) {
	for bounds, want := range map[string]bool{"bound.envelope=false": true, "bound.smooth=false": false, "bound=[]": false} {
		if got := solve(t, generated(20, 3, 1), settings(t, "default", bounds, "search.node_limit=100")); warns(got, framework.WarnCoarseBounds) != want {
			t.Errorf("%s: %v", bounds, got.Warnings)
		}
	}
}

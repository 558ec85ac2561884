package framework_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
)

func split(t testing.TB, whole *framework.Checkpoint, count int) []*framework.Checkpoint {
	t.Helper()
	parts, err := framework.Split(t.Context(), whole, count, settingsOf(whole))
	if err != nil || len(parts) != count {
		t.Fatalf("%d parts: %v", len(parts), err)
	}
	for k := range parts {
		parts[k] = stored(t, parts[k])
	}
	return parts
}

func finish(t *testing.T, parts []*framework.Checkpoint) (finished []*framework.Checkpoint) {
	t.Helper()
	for _, part := range parts {
		result, last := resume(t, part, 0)
		if result.Status != framework.StatusPartFinished || result.Certified {
			t.Errorf("%s: status %s, certified %v", part.Part(), result.Status, result.Certified)
		}
		finished = append(finished, last)
	}
	return finished
}

// merge names the parts file-0, file-1 and so on.
func merge(parts ...*framework.Checkpoint) (*framework.Merger, error) {
	merger := new(framework.Merger)
	for k, part := range parts {
		if err := merger.Add(fmt.Sprint("file-", k), part); err != nil {
			return nil, err
		}
	}
	return merger, nil
}

func mustMerge(t *testing.T, parts ...*framework.Checkpoint) *framework.Merger {
	t.Helper()
	merger, err := merge(parts...)
	if err != nil {
		t.Fatal(err)
	}
	return merger
}

// Without heuristics the optimum is in one part, and the others must not deny it.
func TestPartsAgreeWithBruteForce(t *testing.T) {
	hidden := 0
	for i, c := range slices.Concat(smallCases(5, 1, 1), smallCases(2, 2, 2)) {
		s := treeOnly(t, "search.node_limit=6")
		s.Verify = i%2 == 0
		_, whole := saved(t, c.problem, s)
		fresh := framework.Deal(whole, 2+i%3)
		if i%3 == 0 { // which finds so small a problem's optimum by itself
			fresh = split(t, whole, 1+i%4)
		}
		parts := finish(t, fresh)
		all := mustMerge(t, parts...).Result()
		if c.check(t, "all parts", all); !all.Certified {
			t.Errorf("%s: status %s", c.name, all.Status)
		}
		for k := range parts {
			c.check(t, "one part", parts[k].Result())
			c.check(t, "one unfinished", mustMerge(t, slices.Replace(slices.Clone(parts), k, k+1, fresh[k])...).Result())
			if len(parts) == 1 {
				continue
			}
			others := mustMerge(t, slices.Delete(slices.Clone(parts), k, k+1)...).Result()
			if c.check(t, "one missing", others); others.Status != framework.StatusIncomplete {
				t.Errorf("%s: status %s without part %d", c.name, others.Status, k+1)
			}
			if others.RSS > 1.01*all.RSS {
				hidden++
			}
		}
	}
	if hidden < 5 {
		t.Errorf("the optimum was in a missing part only %d times", hidden)
	}
}

func TestMergeSaysWhatIsWrong(t *testing.T) {
	opened := func(seed int64, overrides ...string) *framework.Checkpoint {
		_, whole := saved(t, generated(60, 5, seed), settings(t, "default", append(overrides, "search.node_limit=1", noSieve)...))
		return whole
	}
	whole := opened(1)
	fresh := split(t, whole, 3)
	done := finish(t, fresh)
	a, b, c := done[0], done[1], done[2]
	_, half := resume(t, fresh[2], 100)
	sub := finish(t, split(t, half, 2))
	type parts = []*framework.Checkpoint
	for name, test := range map[string]struct {
		parts     parts
		certified bool
		says      string
	}{
		"all, in any order":         {parts{c, a, b}, true, ""},
		"missing":                   {parts{a, c}, false, "missing: part 2 of 3"},
		"a duplicate":               {parts{a, b, c, b}, true, "same boxes: file-3"},
		"a duplicate for a missing": {parts{a, c, a}, false, "missing: part 2 of 3"},
		"unfinished":                {parts{a, b, half}, false, "not finished: file-2"},
		"an older copy too":         {parts{half, a, b, c}, true, "same boxes: file-0"},
		"parts of a part":           {parts{a, b, sub[0], sub[1]}, true, ""},
		"those and the part":        {parts{a, b, half, sub[0], sub[1]}, true, "same boxes: file-2"},
		"one of those missing":      {parts{a, b, sub[1], sub[1]}, false, "missing: part 1 of 2 of part 3 of 3"},
		"only those":                {sub, false, "missing: part 1 of 3, part 2 of 3"},
		"the whole and a part":      {parts{whole, a}, false, "not finished: file-0"},
		"other data":                {parts{a, b, finish(t, split(t, opened(2), 3))[2]}, false, "file-2 and file-0 belong to different searches"},
		"another gap":               {parts{a, b, finish(t, split(t, opened(1, "search.gap=0.5"), 3))[2]}, false, "gaps"},
		"another split":             {parts{a, b, finish(t, split(t, opened(1, "branch.rule=round-robin"), 3))[2]}, false, "file-2 and file-0 come from different splits"},
		"another count":             {parts{a, b, finish(t, split(t, whole, 4))[2]}, false, "different splits"},
	} {
		merger, err := merge(test.parts...)
		said, certified := fmt.Sprint(err), false
		if err == nil {
			result := merger.Result()
			said, certified = fmt.Sprint(result.Warnings), result.Certified
		}
		if certified != test.certified || !strings.Contains(said, test.says) || test.says == "" && said != "[]" {
			t.Errorf("%s: certified %v, with %s", name, certified, said)
		}
	}
	once, twice := mustMerge(t, a, b, c).Result(), mustMerge(t, a, b, c, a).Result()
	if once.Nodes != twice.Nodes || once.Nodes <= a.Result().Nodes+b.Result().Nodes+c.Result().Nodes {
		t.Errorf("%d nodes, and %d with a duplicate", once.Nodes, twice.Nodes)
	}
	if _, err := mustMerge(t, a, c).Checkpoint(); !isInputError(err) {
		t.Errorf("a checkpoint without a part: %v", err)
	}
	if third, err := mustMerge(t, sub...).Checkpoint(); err != nil || third.Part() != "part 3 of 3" || !mustMerge(t, a, b, stored(t, third)).Result().Certified {
		t.Errorf("the parts of a part: %v", err)
	}
}

func TestWhatIsLeftCanBeSplitAgain(t *testing.T) {
	problem := generated(100, 6, 2)
	const early = "heuristic.multistart.rounds=20" // so that both runs have the optimum from the start
	want := solve(t, problem, settings(t, "default", early, noSieve))
	_, rest := saved(t, problem, settings(t, "default", early, "search.node_limit=1", noSieve))
	rounds := 0
	for ; !rest.Finished(); rounds++ {
		parts := split(t, rest, 3)
		for k := range parts {
			_, parts[k] = resume(t, parts[k], want.Nodes/16)
		}
		var err error
		if rest, err = mustMerge(t, parts...).Checkpoint(); err != nil {
			t.Fatal(err)
		}
	}
	got := stored(t, rest).Result()
	if ratio := float64(got.Nodes) / float64(want.Nodes); rounds < 2 || !got.Certified || got.RSS != want.RSS || ratio < 0.98 || ratio > 1.2 {
		t.Errorf("after %d rounds: %s, RSS %v, %d nodes; want %v and %d", rounds, got.Status, got.RSS, got.Nodes, want.RSS, want.Nodes)
	}
}

func TestPartsAreEvenAndRepeatable(t *testing.T) {
	problem := generated(100, 7, 4)
	want := solve(t, problem, settings(t, "default", noSieve))
	_, whole := saved(t, problem, settings(t, "default", "search.node_limit=1", "search.threads=3", noSieve))
	fresh := split(t, whole, 32)
	parts := finish(t, fresh)
	var sum, most int64
	for _, part := range parts {
		sum, most = sum+part.Result().Nodes, max(most, part.Result().Nodes)
	}
	if got := mustMerge(t, parts...).Result(); !got.Certified || float64(got.Nodes) > 1.2*float64(want.Nodes) || most*32 > 2*sum || 2*sum < want.Nodes {
		t.Errorf("%s after %d nodes, %d in parts and %d in the largest; one run takes %d", got.Status, got.Nodes, sum, most, want.Nodes)
	}

	s := settingsOf(whole)
	s.Config.Search.Threads = 1
	again, err := framework.Split(t.Context(), whole, 32, s)
	if err != nil {
		t.Fatal(err)
	}
	if parts[5] = finish(t, again[5:6])[0]; !mustMerge(t, parts...).Result().Certified || bytes.Equal(encode(t, again[5]), encode(t, again[6])) {
		t.Error("a part that was made again does not fit")
	}
}

func TestDroppedBoxesForfeitTheMergedProof(t *testing.T) {
	_, whole := saved(t, generated(60, 5, 1), settings(t, "default", "search.node_limit=1", noSieve))
	fresh := split(t, whole, 2)
	s := settingsOf(fresh[1])
	s.Config.Search.DepthLimit, s.Save = 2, func(c *framework.Checkpoint) { fresh[1] = c }
	if _, err := framework.Resume(t.Context(), fresh[1], s); err != nil {
		t.Fatal(err)
	}
	if r := mustMerge(t, finish(t, fresh[:1])[0], stored(t, fresh[1])).Result(); r.Status != framework.StatusDepthLimit || r.Certified {
		t.Errorf("status %s", r.Status)
	}
}

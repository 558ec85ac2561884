package framework_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/reference/brute"
)

func TestProbesAreCountedAndNotBoundedAgain(t *testing.T) {
	problem := generated(40, 4, 2)
	plain := solve(t, problem, settings(t, "envelope", "search.tighten=false"))
	probing := solve(t, problem, settings(t, "envelope", "search.tighten=false", "branch.use=strong", "branch.candidates=1"))
	bounded := func(r *framework.Result) int64 { return r.Plugins[3].Items }
	if probing.Nodes != plain.Nodes || bounded(probing) != bounded(plain) || count(probing, "probes") != bounded(plain) || count(plain, "probes") != -1 {
		t.Errorf("plain: %d nodes, %d bounded; probing: %d nodes, %d bounded, %v", plain.Nodes, bounded(plain), probing.Nodes, bounded(probing), probing.Counters)
	}
}

// meddle probes every cut, falsifies all that it is given back, and then cuts the widest edge.
func meddle(parts int) func(*framework.Setup) framework.Brancher {
	return func(s *framework.Setup) framework.Brancher {
		return branchWith(func(ctx context.Context, parents *framework.Boxes, children *framework.Children) error {
			halves := cutAll(parents)
			for i := range halves.Info {
				halves.Info[i].Lower = math.Inf(1)
			}
			outcomes, err := s.Prober.Probe(ctx, halves)
			if err != nil {
				return err
			}
			for i := range outcomes.Info {
				outcomes.Info[i].Lower, outcomes.Fates[i] = math.Inf(1), framework.FateBound
			}
			clear(outcomes.Ends)
			clear(halves.Ends)
			cutWidest(parents, children, parts)
			return nil
		})
	}
}

// nibble probes corners, which say nothing about the rest of their parents.
func nibble(s *framework.Setup) framework.Brancher {
	return branchWith(func(ctx context.Context, parents *framework.Boxes, children *framework.Children) error {
		corners := &framework.Children{Boxes: framework.Boxes{Dim: parents.Dim}}
		for i := range 2 * parents.Len() {
			lo, hi := corners.Copy(parents, i/2)
			copy(hi, lo)
		}
		_, err := s.Prober.Probe(ctx, corners)
		cutWidest(parents, children, 2)
		return err
	})
}

// An auditor checks that each pairing of a parent that beats the cutoff is still in a child that may hold it.
type auditor struct {
	framework.Brancher
	view     *framework.View
	pairings []brute.Pairing
	checked  *int64
}

func (a auditor) Hear(_ context.Context, parents *framework.Boxes, outcomes *framework.Outcomes) error {
	for _, p := range a.pairings {
		if p.Residual >= a.view.Cutoff {
			continue
		}
		kept := make([]bool, parents.Len())
		for i, fate := range outcomes.Fates {
			survives := fate == framework.FateOpen || fate == framework.FateLeaf
			if survives && outcomes.Holds(i, p.Point, 1e-13) && outcomes.Info[i].Lower <= p.Residual {
				kept[outcomes.Parent[i]] = true
			}
		}
		for i := range kept {
			if parents.Holds(i, p.Point, -1e-13) {
				*a.checked++
				if !kept[i] {
					return fmt.Errorf("the pairing %v was lost", p.Rows)
				}
			}
		}
	}
	return nil
}

// A search for ranges keeps its cutoff, so many pairings stay below it.
func TestProbesLoseNoPairing(t *testing.T) {
	rules := map[string]func(*framework.Setup) framework.Brancher{"halves": meddle(2), "thirds": meddle(3), "corners": nibble}
	for name, build := range rules {
		checked := int64(0)
		for seed := range int64(8) {
			problem := generated(6, 3, seed)
			rule := trackingRule(func(s *framework.Setup) framework.Brancher {
				return auditor{build(s), s.View, brute.All(s.Instance), &checked}
			})
			s := adding(t, rule, "branch.use=mine", "bound.smooth.always=true", "search.threads=1", "search.node_limit=4000")
			query := framework.RangeQuery{MaxRSS: 0.03 * solve(t, problem, settings(t, "default")).TSS}
			if _, err := framework.FindRanges(t.Context(), problem, s, query); err != nil {
				t.Errorf("%s, seed %d: %v", name, seed, err)
			}
		}
		if checked < 500 {
			t.Errorf("%s: only %d pairings were followed", name, checked)
		}
	}
}

func TestTheNewRulesFindTheOptimum(t *testing.T) {
	for _, c := range smallCases(2, 1, 1) {
		for _, override := range []string{"branch.use=strong", "branch.use=pseudocost", "select.use=incumbent"} {
			c.mustCertify(t, override, settings(t, "default", override, "heuristic=[]"))
		}
	}
}

func TestProbesOfOtherCutsSaveNodes(t *testing.T) {
	problem := generated(60, 5, 1)
	plain := solve(t, problem, settings(t, "default", noSieve))
	if probing := solve(t, problem, adding(t, trackingRule(meddle(2)), "branch.use=mine", noSieve)); float64(probing.Nodes) > 0.9*float64(plain.Nodes) {
		t.Errorf("the same cuts take %d nodes after probes, and %d without", probing.Nodes, plain.Nodes)
	}
}

func TestMisuseOfTrackingIsExplained(t *testing.T) {
	probing := func(spoil func(*framework.Children)) []framework.Plugin {
		return trackingRule(func(s *framework.Setup) framework.Brancher {
			return branchWith(func(ctx context.Context, parents *framework.Boxes, _ *framework.Children) error {
				halves := cutAll(parents)
				spoil(halves)
				_, err := s.Prober.Probe(ctx, halves)
				return err
			})
		})
	}
	undeclared := func(rule []framework.Plugin) []framework.Plugin { rule[0].Tracks = false; return rule }
	for want, rule := range map[string][]framework.Plugin{
		"is not inside its parent":   probing(func(c *framework.Children) { c.Ends[0]-- }),
		"names parent 7":             probing(func(c *framework.Children) { c.Parent[0] = 7 }),
		"buffers disagree":           probing(func(c *framework.Children) { c.Parent = nil }),
		"declares Plugin.Tracks":     undeclared(probing(func(*framework.Children) {})),
		"must declare Plugin.Tracks": undeclared(trackingRule(func(*framework.Setup) framework.Brancher { return new(witness) })),
		`"typo" is not among`:        trackingRule(func(s *framework.Setup) framework.Brancher { s.Counter("typo"); return nil }),
	} {
		_, err := framework.Solve(t.Context(), generated(20, 3, 1), adding(t, rule, "branch.use=mine"))
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "branch-mine") {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestARuleCannotSwallowABoundsFailure(t *testing.T) {
	calls := 0
	flaky := framework.Plugin{Name: "flaky", New: framework.NewBound(func(*framework.Setup) (framework.Bound, error) {
		return boundWith(func(context.Context, *framework.Boxes, float64) error {
			if calls++; calls == 1 {
				return errors.New("out of order")
			}
			return nil
		}), nil
	})}
	deaf := trackingRule(func(s *framework.Setup) framework.Brancher {
		return branchWith(func(ctx context.Context, parents *framework.Boxes, children *framework.Children) error {
			_, _ = s.Prober.Probe(ctx, cutAll(parents))
			_, _ = s.Prober.Probe(ctx, cutAll(parents))
			cutWidest(parents, children, 2)
			return nil
		})
	})
	result, err := framework.Solve(t.Context(), generated(20, 3, 1), adding(t, append(deaf, flaky), "branch.use=mine", "bound.flaky=true", "search.threads=1"))
	if err == nil || !strings.Contains(err.Error(), "bound-flaky: out of order") || result.Certified {
		t.Errorf("got %v", err)
	}
}

func TestARuleCannotDropABoxThroughItsParents(t *testing.T) {
	problem := generated(20, 3, 1)
	want := solve(t, problem, settings(t, "default"))
	run := func(spoil func(parents *framework.Boxes, i int)) (*framework.Result, error) {
		rule := trackingRule(func(*framework.Setup) framework.Brancher {
			return branchWith(func(_ context.Context, parents *framework.Boxes, children *framework.Children) error {
				for i := range parents.Len() {
					spoil(parents, i)
				}
				cutWidest(parents, children, 2)
				return nil
			})
		})
		rule[0].Tracks = false
		return framework.Solve(t.Context(), problem, adding(t, rule, "branch.use=mine", "heuristic=[]"))
	}
	if got, err := run(func(parents *framework.Boxes, i int) { parents.Raise(i, 2) }); err != nil || got.RSS > want.RSS*(1+1e-4) {
		t.Errorf("with raised parents: %v, and %s with RSS %g against %g", err, got.Status, got.RSS, want.RSS)
	}
	got, err := run(func(parents *framework.Boxes, i int) {
		lo, hi := parents.Box(i)
		hi[0] = lo[0] + (hi[0]-lo[0])/4
	})
	if err == nil || !strings.Contains(err.Error(), "do not cover") || got.Certified {
		t.Errorf("with shrunk parents: %v, and %s", err, got.Status)
	}
}

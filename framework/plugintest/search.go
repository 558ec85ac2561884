package plugintest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/internal/reference/brute"
)

// This file stands in for the search around a plugin: its view, its nodes and its bounds.

// show makes a pairing the best so far.
func (c *testCase) show(best brute.Pairing, cutoff float64) {
	view := c.setup.View
	*view = framework.View{Cutoff: cutoff, Best: best.Point, Residual: best.Residual, Nodes: view.Nodes + 1}
}

// identify gives boxes new nodes, if the plugin tracks them. Without parents they are roots.
func (c *testCase) identify(boxes *framework.Boxes, parentOf func(i int) framework.Node) {
	if !c.plugin.Tracks {
		return
	}
	boxes.Nodes = make([]framework.Node, boxes.Len())
	for i := range boxes.Nodes {
		node := &boxes.Nodes[i]
		if parentOf != nil {
			*node = parentOf(i)
		}
		c.lastID++
		node.ID, node.Parent = c.lastID, node.ID
	}
}

// Probe implements framework.Prober.
func (c *testCase) Probe(_ context.Context, candidates *framework.Children) (*framework.Outcomes, error) {
	if c.parents == nil {
		return nil, errors.New("it may probe only during Branch")
	}
	if err := boxlist.CheckInside(candidates, c.parents); err != nil {
		return nil, fmt.Errorf("it cannot probe these boxes: %w", err)
	}
	return c.outcomesOf(c.parents, candidates), nil
}

// outcomesOf bounds copies of some children by the best pairing alone, which is
// quick. That is no true bound, but is all that a branching rule needs to see.
func (c *testCase) outcomesOf(parents *framework.Boxes, children *framework.Children) *framework.Outcomes {
	outcomes := &framework.Outcomes{
		Children: framework.Children{Boxes: *boxlist.Clone(&children.Boxes), Parent: slices.Clone(children.Parent)},
		Fates:    make([]framework.Fate, children.Len()),
	}
	c.identify(&outcomes.Boxes, func(i int) framework.Node { return parents.Nodes[children.Parent[i]] })
	view, centre := c.setup.View, make([]float64, c.Dim())
	for i, parent := range children.Parent {
		squaredRadius := outcomes.Centre(i, centre)
		outcomes.Info[i] = boxlist.ChildInfo(parents.Info[parent])
		outcomes.Info[i].Guess = view.Residual + math.Pow(floats.Distance(centre, view.Best, 2), 2)
		outcomes.Raise(i, outcomes.Info[i].Guess-squaredRadius)
		if outcomes.Info[i].Lower >= view.Cutoff {
			outcomes.Fates[i] = framework.FateBound
		}
	}
	return outcomes
}

// halvesOf returns the halves of some boxes that a bound has left open, as their children.
func (c *testCase) halvesOf(parents *framework.Boxes, cutoff float64) *framework.Boxes {
	const most = 16
	children := framework.Children{Boxes: framework.Boxes{Dim: c.Dim()}}
	for i, info := range parents.Info {
		if info.Lower < cutoff && children.Len() < most {
			lo, hi := parents.Box(i)
			edge := c.rng.IntN(c.Dim())
			children.Split(parents, i, edge, (lo[edge]+hi[edge])/2)
		}
	}
	for i, info := range children.Info {
		children.Info[i] = boxlist.ChildInfo(info)
	}
	c.identify(&children.Boxes, func(i int) framework.Node { return parents.Nodes[children.Parent[i]] })
	return &children.Boxes
}

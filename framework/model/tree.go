package model

import "github.com/ccvmin/ccvmin/framework/contract"

// A TreeBox is one box of the search tree, with what became of it in the end.
type TreeBox struct {
	// ID and Parent are as in contract.Node.
	ID, Parent int64
	Fate       contract.Fate
	// By is the full name of the bound behind contract.FateBound.
	By string
	// Lower is in the units of the data, as Result.LowerBound is. It lies from 0 to
	// the cutoff of the time, beyond which a bound proves nothing.
	Lower float64

	// The rest is as plugins see it. Lo and Hi are the ends that the bounds left.
	Lo, Hi []float64
	Info   contract.Info
	// Edge and At say where the box was cut in two. Otherwise Edge is −1.
	Edge int
	At   float64
}

// An Ending counts the boxes of the tree that have met one fate.
type Ending struct {
	// Fate and By are as in TreeBox.
	Fate    contract.Fate
	By      string
	ByDepth []int64
}

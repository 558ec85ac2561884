package roster

import (
	"context"
	"errors"
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// This file has what the search, a plugin's own process and the conformance suite must agree on.

// Standalone adds a plugin's counters to a setup, and the view of a search that has found nothing.
func Standalone(plugin contract.Plugin, setup contract.Setup) *contract.Setup {
	nothing := math.Inf(1)
	setup.View = &contract.View{Cutoff: nothing, Residual: nothing, Best: make([]float64, setup.Instance.Dim())}
	setup.Counts = map[string]*int64{}
	for _, counter := range plugin.Counters {
		setup.Counts[counter.Name] = new(int64)
	}
	return &setup
}

// Prober returns the Setup.Prober of a plugin.
func Prober(plugin contract.Plugin, working contract.Prober) contract.Prober {
	if plugin.Tracks && plugin.Kind() == contract.KindBranch {
		return working
	}
	return refusal{}
}

type refusal struct{}

func (refusal) Probe(context.Context, *contract.Children) (*contract.Outcomes, error) {
	return nil, errors.New("only a branching rule that declares Plugin.Tracks may probe")
}

// CheckListener returns an error if a plugin's object is a Listener that would never hear anything.
func CheckListener[P comparable](plugin contract.Plugin, object P) error {
	if _, listens := any(object).(contract.Listener); listens && !plugin.Tracks {
		return errors.New("it is a Listener, so it must declare Plugin.Tracks")
	}
	return nil
}

// Package tracks refuses a plugin what needs Plugin.Tracks, if it does not declare
// that. The search, a plugin's own process and the conformance suite must agree on it.
package tracks

import (
	"context"
	"errors"

	"github.com/ccvmin/ccvmin/framework/contract"
)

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

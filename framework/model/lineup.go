package model

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// A Lineup is the plugins of a configuration, found or started, and ready to be
// constructed. Every search opens its own, so few callers need one.
type Lineup struct {
	// Config has every default filled in, those of external plugins too.
	Config Config
	// Slots holds the assigner, brancher, selector, bounds, heuristics and any sieve, in that order.
	Slots []Slot
}

// A Slot is one configured plugin.
type Slot struct {
	Plugin contract.Plugin
	// Options has a value for each of the plugin's keys.
	Options contract.Options
	// External is nil if the plugin is compiled in.
	External External
	command  []string
}

// String returns the plugin's full name and, if it is external, its command.
func (s Slot) String() string {
	if s.External == nil {
		return s.Plugin.FullName()
	}
	return fmt.Sprintf("%s (%s)", s.Plugin.FullName(), strings.Join(s.command, " "))
}

// Open resolves a configuration, and finds or starts its plugins. The caller
// closes the lineup.
func (r *Registry) Open(ctx context.Context, config Config) (*Lineup, error) {
	config, err := r.Resolve(config)
	if err != nil {
		return nil, &contract.InputError{Err: err}
	}
	lineup := &Lineup{Config: config}
	for _, c := range lineup.Config.components() {
		slot, err := r.fill(ctx, c)
		if err != nil {
			return nil, errors.Join(err, lineup.Close())
		}
		lineup.Slots = append(lineup.Slots, slot)
	}
	return lineup, nil
}

func (r *Registry) fill(ctx context.Context, c placed) (Slot, error) {
	if len(c.Command) > 0 {
		return r.launch(ctx, c)
	}
	plugin, err := r.Find(c.kind, c.Use)
	return Slot{Plugin: plugin, Options: c.Options}, err
}

// Close ends the processes of the external plugins.
func (l *Lineup) Close() error {
	var errs []error
	for _, slot := range l.Slots {
		if slot.External != nil {
			errs = append(errs, slot.External.Close())
		}
	}
	return errors.Join(errs...)
}

// ResolveExternal is Resolve, but it also starts each external plugin, to check
// its kind and options and to fill in their defaults.
func (r *Registry) ResolveExternal(ctx context.Context, config Config) (Config, error) {
	lineup, err := r.Open(ctx, config)
	if err != nil {
		return config, err
	}
	return lineup.Config, lineup.Close()
}

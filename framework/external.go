package framework

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"strings"
	"time"
)

// A Launcher starts the program of an external plugin. The host options are
// those of HostOptions. Package remote has one.
type Launcher func(ctx context.Context, command []string, host Options) (External, error)

// External is a plugin that runs in other processes, until Close.
type External interface {
	Plugin() Plugin
	io.Closer
	// CPUTime returns what the processes used. It is known after Close.
	CPUTime() time.Duration
}

// A Starter is a plugin whose set-up is slow enough to need a context. Start is
// called once, after the constructor. It refuses a problem with an *InputError.
// If the context cuts it short, the plugin must finish at its first call.
type Starter interface {
	Start(ctx context.Context) error
}

// HostOptions describes the keys that a table with a command has beside the
// plugin's own.
func HostOptions() []Option {
	return []Option{
		{Name: "timeout", Default: Duration(time.Minute), Min: 0.001, Max: 1e9, Doc: "the longest that the plugin may take to answer"},
		{Name: "sha256", Default: Text(""), Doc: "start it only if `ccvmin plugin checksum` gives this"},
	}
}

// splitOptions separates and checks the host's keys.
func splitOptions(table string, given Options) (host, own Options, err error) {
	host, own = Options{}, Options{}
	maps.Copy(own, given)
	for _, option := range HostOptions() {
		if value, ok := own[option.Name]; ok {
			host[option.Name] = value
			delete(own, option.Name)
		}
	}
	host, err = resolveOptions(table, HostOptions(), host)
	return host, own, err
}

// Launch starts the external plugin of a component, of whatever kind. It
// returns the plugin's own options, checked and with their defaults.
func (r *Registry) Launch(ctx context.Context, c Component) (External, Options, error) {
	s, err := r.launch(ctx, placed{Component: &c, table: "plugin"})
	return s.external, s.options, err
}

// launch also checks the kind, if one is wanted, and fills all defaults into
// the component.
func (r *Registry) launch(ctx context.Context, c placed) (slot, error) {
	if r.Launcher == nil {
		return slot{}, &InputError{&KeyError{c.table, "command", errors.New("this program does not run external plugins")}}
	}
	host, own, err := splitOptions(c.table, c.Options)
	if err != nil {
		return slot{}, &InputError{err}
	}
	external, err := r.Launcher(ctx, c.Command, host)
	if err != nil {
		return slot{}, &PluginError{"(" + strings.Join(c.Command, " ") + ")", err}
	}
	s := slot{Plugin: external.Plugin(), external: external, command: c.Command}
	if c.kind != "" && s.Kind() != c.kind {
		err = &KeyError{c.table, "command", fmt.Errorf("it is %s, but this table needs a %s plugin", s.FullName(), c.kind)}
	} else {
		s.options, err = resolveOptions(c.table, s.Keys(), own, "timeout", "sha256")
	}
	if err != nil {
		return slot{}, errors.Join(&InputError{err}, external.Close())
	}
	maps.Copy(host, s.options)
	c.Options = host
	return s, nil
}

// open resolves a configuration and finds or starts its plugins. The caller
// closes the slots, also after an error.
func (r *Registry) open(ctx context.Context, config Config) (Config, []slot, error) {
	config, err := r.Resolve(config)
	if err != nil {
		return config, nil, &InputError{err}
	}
	var slots []slot
	for _, c := range config.components() {
		s := slot{options: c.Options}
		if len(c.Command) > 0 {
			s, err = r.launch(ctx, c)
		} else {
			s.Plugin, err = r.Find(c.kind, c.Use)
		}
		if err != nil {
			return config, slots, err
		}
		slots = append(slots, s)
	}
	return config, slots, nil
}

func closeSlots(slots []slot) error {
	var errs []error
	for _, s := range slots {
		if s.external != nil {
			errs = append(errs, s.external.Close())
		}
	}
	return errors.Join(errs...)
}

// ResolveExternal is Resolve, but it also starts each external plugin, to check
// its kind and options and to fill in their defaults.
func (r *Registry) ResolveExternal(ctx context.Context, config Config) (Config, error) {
	config, slots, err := r.open(ctx, config)
	return config, errors.Join(err, closeSlots(slots))
}

// Commands lists the programs that the configuration would run.
func (c Config) Commands() [][]string {
	var commands [][]string
	for _, component := range c.components() {
		if len(component.Command) > 0 {
			commands = append(commands, component.Command)
		}
	}
	return commands
}

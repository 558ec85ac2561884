package model

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"strings"
	"time"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// A Launcher starts the program of an external plugin. The host options are
// those of HostOptions. Package remote has one.
type Launcher func(ctx context.Context, command []string, host contract.Options) (External, error)

// External is a plugin that runs in other processes, until Close.
type External interface {
	Plugin() contract.Plugin
	io.Closer
	// CPUTime returns what the processes used. It is known after Close.
	CPUTime() time.Duration
}

// HostOptions describes the keys that a table with a command has beside the
// plugin's own.
func HostOptions() []contract.Option {
	return []contract.Option{
		{Name: "timeout", Default: contract.Duration(time.Minute), Min: 0.001, Max: 1e9,
			Doc: "the longest that the plugin may take to answer"},
		{Name: "sha256", Default: contract.Text(""),
			Doc: "start it only if `ccvmin plugin checksum` gives this"},
	}
}

// splitOptions separates and checks the host's keys.
func splitOptions(table string, given contract.Options) (host, own contract.Options, err error) {
	host, own = contract.Options{}, contract.Options{}
	maps.Copy(own, given)
	for _, option := range HostOptions() {
		if value, ok := own[option.Name]; ok {
			host[option.Name] = value
			delete(own, option.Name)
		}
	}
	host, err = contract.ResolveOptions(table, HostOptions(), host)
	return host, own, err
}

// Launch starts the external plugin of a component, of whatever kind. It
// returns the plugin's own options, checked and with their defaults.
func (r *Registry) Launch(ctx context.Context, c Component) (External, contract.Options, error) {
	slot, err := r.launch(ctx, placed{Component: &c, table: "plugin"})
	return slot.External, slot.Options, err
}

// launch also checks the kind, if one is wanted, and fills all defaults into
// the component.
func (r *Registry) launch(ctx context.Context, c placed) (Slot, error) {
	if r.Launcher == nil {
		cause := errors.New("this program does not run external plugins: its Registry has no Launcher")
		return Slot{}, &contract.InputError{Err: keyError(c.table, "command", cause)}
	}
	host, own, err := splitOptions(c.table, c.Options)
	if err != nil {
		return Slot{}, &contract.InputError{Err: err}
	}
	external, err := r.Launcher(ctx, c.Command, host)
	if err != nil {
		return Slot{}, &PluginError{"(" + strings.Join(c.Command, " ") + ")", err}
	}
	plugin := external.Plugin()
	options, err := c.accept(plugin, own)
	if err != nil {
		return Slot{}, errors.Join(&contract.InputError{Err: err}, external.Close())
	}
	maps.Copy(host, options)
	c.Options = host
	return Slot{Plugin: plugin, Options: options, External: external, command: c.Command}, nil
}

// accept checks that an external plugin suits its table, and resolves its own options.
func (c placed) accept(plugin contract.Plugin, own contract.Options) (contract.Options, error) {
	if c.kind != "" && plugin.Kind() != c.kind {
		cause := fmt.Errorf("it is %s, but this table needs a %s plugin", plugin.FullName(), c.kind)
		return nil, keyError(c.table, "command", cause)
	}
	return contract.ResolveOptions(c.table, plugin.Keys(), own, "timeout", "sha256")
}

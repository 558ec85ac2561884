// Package cli is the ccvmin command, for any registry of plugins. A binary
// with one more plugin is:
//
//	func main() { cli.Main(plugins.Registry(), mine.Plugin) }
package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/remote"
	"github.com/ccvmin/ccvmin/internal/base/display"
)

// The exit statuses.
const (
	exitSuccess     = 0
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// Streams are a command's standard input, output and error. One that is nil is
// empty, or discards what it is given.
type Streams struct {
	In       io.Reader
	Out, Err io.Writer
}

// Main adds the extra plugins to the registry, runs the command that os.Args
// names until it ends or a signal comes, and exits.
func Main(registry *framework.Registry, extra ...framework.Plugin) {
	streams := Streams{In: os.Stdin, Out: os.Stdout, Err: os.Stderr}
	if err := registry.Add(extra...); err != nil {
		newApp(registry, streams).complain(err)
		os.Exit(exitUsage)
	}
	os.Exit(Run(untilSignalled(), registry, os.Args[1:], streams))
}

// Run runs the command with the given arguments, which leave out the program's
// name, and returns its exit status. The end of the context is an interrupt.
//
// Studies and Slurm jobs start this program again, so those need one that calls Main.
func Run(ctx context.Context, registry *framework.Registry, args []string, streams Streams) int {
	a := newApp(registry, streams)
	status, err := a.execute(ctx, a.root(), args)
	if err != nil {
		a.complain(err)
	}
	return status
}

// execute returns the exit status, and any error that the user should see.
func (a *app) execute(ctx context.Context, root *cobra.Command, args []string) (status int, err error) {
	a.args = append([]string{}, args...) // for nil, cobra would take os.Args
	root.SetArgs(a.args)
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)

	err = root.ExecuteContext(ctx)
	err = errors.Join(err, a.outputErr)
	_, badInput := errors.AsType[*framework.InputError](err)
	switch {
	case ctx.Err() != nil:
		status = exitInterrupted
	case badInput || err != nil && !a.accepted:
		status = exitUsage
	case err != nil:
		status = exitFailure
	default:
		status = exitSuccess
	}
	if errors.Is(err, context.Canceled) {
		if a.caller == nil {
			a.tellLine("note: interrupted before there was a result")
		}
		return status, nil
	}
	return status, err
}

// An app is what all commands share.
type app struct {
	registry *framework.Registry
	args     []string
	stdin    io.Reader
	stdout   io.Writer
	stderr   io.Writer // shared by the search, its checkpoints and its external plugins
	// lineWidth is nil unless a line of standard error can be redrawn. It returns 0 if the width is unknown.
	lineWidth func() int
	// caller is nil at the command line.
	caller *caller
	// stdinFile and stdoutFile are those streams if they are files, and otherwise nil.
	stdinFile, stdoutFile *os.File
	// accepted is set once the arguments are. An error before that is bad usage.
	accepted bool
	// outputErr is the first failure to write a result.
	outputErr error
	// warned holds the warnings that were printed.
	warned []framework.Warning
}

func newApp(registry *framework.Registry, streams Streams) *app {
	a := &app{stdin: strings.NewReader(""), stdout: io.Discard, stderr: io.Discard}
	if streams.In != nil {
		a.stdin = streams.In
		a.stdinFile, _ = streams.In.(*os.File)
	}
	if streams.Out != nil {
		a.stdout = streams.Out
		a.stdoutFile, _ = streams.Out.(*os.File)
	}
	if streams.Err != nil {
		a.stderr = display.Shared(streams.Err)
		a.lineWidth = terminalWidth(streams.Err)
	}
	a.registry = new(*registry) // a copy, since its external plugins print to these streams
	a.registry.Launcher = remote.NewLauncher(a.stderr)
	return a
}

package cli

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/internal/base/abandon"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/internal/call"
	"github.com/ccvmin/ccvmin/internal/data/table"
)

// A caller is the program in Python or MATLAB for which a command runs.
// Its methods also serve nil, which is a user at the command line.
type caller struct {
	request   *call.Request
	documents map[string][]byte
	sender    *call.Sender
	reply     call.Reply // which the command fills in
}

func (c *caller) wantsTable() bool { return c != nil && c.request.WantsTable }

// tables returns those that take the place of files, if any.
func (c *caller) tables() []table.Given {
	if c == nil {
		return nil
	}
	return c.request.Tables
}

// document returns the JSON that takes the place of some file, or nil.
func (c *caller) document(path string) []byte {
	if c == nil {
		return nil
	}
	return c.documents[path]
}

func (a *app) callCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "call [REQUEST REPLY]",
		Short:  "Run a command for the Python package or the MATLAB function",
		Hidden: true,
		Args:   cobra.MatchAll(arguments(0, 2), refuseOneArgument),
		RunE: func(cmd *cobra.Command, files []string) error {
			if len(files) == 0 {
				return a.callByPipes(cmd.Context())
			}
			return a.callByFiles(cmd.Context(), files[0], files[1])
		},
	}
}

func refuseOneArgument(_ *cobra.Command, files []string) error {
	if len(files) == 1 {
		return errors.New("give both files, or neither")
	}
	return nil
}

// callByPipes takes any further input as an interrupt, and so too its end. That
// works without signals, and stops the search of a caller that was killed.
func (a *app) callByPipes(ctx context.Context) error {
	// A broken pipe must not end this process before it has saved its checkpoint and tidied up.
	brokenPipes := make(chan os.Signal, 1)
	signal.Notify(brokenPipes, syscall.SIGPIPE)
	defer signal.Stop(brokenPipes)

	in := bufio.NewReader(a.stdin)
	sender := &call.Sender{Out: a.stdout}
	request, err := abandon.AtEnd(ctx, func() (*call.Request, error) { return call.ReadRequest(in) })
	if err != nil {
		return refuse(sender, err)
	}
	ctx, interrupt := context.WithCancel(ctx)
	defer interrupt()
	go func() {
		_, _ = in.ReadByte()
		interrupt()
	}()
	served := a.serving(request, sender, sender)
	if request.Width > 0 {
		served.lineWidth = func() int { return request.Width }
	}
	return served.answer(ctx)
}

// callByFiles is for a caller that can only wait, so progress goes to standard error.
func (a *app) callByFiles(ctx context.Context, requestPath, replyPath string) error {
	if err := a.probeOutputs([]string{requestPath}, replyPath); err != nil {
		return err
	}
	file, err := os.Open(requestPath)
	if err != nil {
		return usage(err)
	}
	defer func() { _ = file.Close() }()
	return atomicfile.Write(replyPath, func(out io.Writer) error {
		sender := &call.Sender{Out: out}
		request, err := call.ReadRequest(bufio.NewReader(file))
		if err != nil {
			return refuse(sender, err)
		}
		served := a.serving(request, sender, a.stderr)
		served.lineWidth = a.lineWidth
		return served.answer(ctx)
	})
}

func refuse(sender *call.Sender, err error) error {
	return sender.Send(call.Message{Reply: &call.Reply{Status: exitUsage, Error: describeError(err)}})
}

// serving returns an app for a request. All that it prints goes to text.
func (a *app) serving(request *call.Request, sender *call.Sender, text io.Writer) *app {
	served := newApp(a.registry, Streams{Out: text, Err: text})
	served.caller = &caller{request: request, sender: sender}
	return served
}

// answer runs the caller's command, and sends the reply.
func (a *app) answer(ctx context.Context) error {
	c := a.caller
	root := a.root()
	cmd, unknown, err := root.Find(c.request.Command)
	if err == nil {
		err = refuseUnknownCommand(cmd, unknown)
	}
	if err != nil {
		return refuse(c.sender, err)
	}
	line, err := c.request.CommandLine(cmd.Flags())
	if err != nil {
		return refuse(c.sender, err)
	}
	c.documents = line.Documents
	c.reply.Status, err = a.execute(ctx, root, line.Args)
	if err != nil {
		c.reply.Error = describeError(err)
	}
	return c.sender.Send(call.Message{Reply: &c.reply})
}

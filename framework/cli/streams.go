package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/call"
)

// print writes a result to standard output.
func (a *app) print(text string) {
	_, err := io.WriteString(a.stdout, text)
	if a.outputErr == nil {
		a.outputErr = err
	}
}

func printJSON[T any](a *app, value T) error {
	data, err := json.Marshal(value)
	if err == nil {
		a.print(string(data) + "\n")
	}
	return err
}

// present prints a result as JSON or as its summary. A caller gets both.
func present[T any](a *app, result T, summary func() string, asJSON bool) (err error) {
	switch {
	case a.caller != nil:
		a.caller.reply.Summary = summary()
		a.caller.reply.Result, err = json.Marshal(result)
	case asJSON:
		err = printJSON(a, result)
	default:
		a.print(summary())
	}
	return err
}

// tell writes to standard error, where a failure has nowhere to be reported.
func (a *app) tell(format string, args ...any) { _, _ = fmt.Fprintf(a.stderr, format, args...) }

// tellLine is for a line that may hold the user's text, which must not steer the terminal.
func (a *app) tellLine(line string) { a.tell("%s\n", display.Plain(line)) }

// warn passes over a warning that was given before the run.
func (a *app) warn(warnings []framework.Warning) {
	for _, warning := range warnings {
		if slices.Contains(a.warned, warning) {
			continue
		}
		a.warned = append(a.warned, warning)
		if a.caller == nil {
			a.tellLine("warning: " + warning.Message)
		} else {
			_ = a.caller.sender.Send(call.Message{Warning: &warning}) // if it fails, so will the reply
		}
	}
}

// warnf is for a warning that is part of no result.
func (a *app) warnf(code, format string, args ...any) {
	a.warn([]framework.Warning{{Code: code, Message: fmt.Sprintf(format, args...)}})
}

func (a *app) complain(err error) {
	for line := range strings.SplitSeq(describeError(err), "\n") {
		a.tell("ccvmin: %s\n", line)
	}
}

// describeError keeps the user's text in an error from steering the terminal.
func describeError(err error) string {
	var lines []string
	for line := range strings.Lines(strings.TrimSpace(err.Error())) {
		lines = append(lines, strings.TrimSpace(display.Plain(line)))
	}
	return strings.Join(lines, "\n")
}

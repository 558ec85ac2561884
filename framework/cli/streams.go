package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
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

// tell writes to standard error, where a failure has nowhere to be reported.
func (a *app) tell(format string, args ...any) { _, _ = fmt.Fprintf(a.stderr, format, args...) }

// tellLine is for a line that may hold the user's text, which must not steer the terminal.
func (a *app) tellLine(line string) { a.tell("%s\n", display.Plain(line)) }

// warn passes over a warning that was given before the run.
func (a *app) warn(warnings []framework.Warning) {
	for _, warning := range warnings {
		if !slices.Contains(a.warned, warning) {
			a.tellLine("warning: " + warning.Message)
			a.warned = append(a.warned, warning)
		}
	}
}

func (a *app) complain(err error) {
	for line := range strings.Lines(strings.TrimSpace(err.Error())) {
		a.tell("ccvmin: %s\n", strings.TrimSpace(display.Plain(line)))
	}
}

package model

import (
	"errors"
	"fmt"
)

// A PluginError reports a plugin that failed or broke its contract.
type PluginError struct {
	Plugin string // its full name and, if it is external, its command
	Err    error
}

func (e *PluginError) Error() string { return fmt.Sprintf("plugin %s: %v", e.Plugin, e.Err) }
func (e *PluginError) Unwrap() error { return e.Err }

// ErrRefuted is in the error of a run in which a real pairing contradicts what
// had been proven.
var ErrRefuted = errors.New("it gave a wrong answer")

// ErrWrongAnswer is in the error of a run whose bound or assigner was caught saying
// something false: by Settings.Verify, by the search's own checks, or as for ErrRefuted.
var ErrWrongAnswer = errors.New("a plugin was caught in a wrong answer")

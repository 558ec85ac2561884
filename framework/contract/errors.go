package contract

import "fmt"

// An InputError reports unusable data or configuration, as opposed to a
// failure during the run.
type InputError struct{ Err error }

func (e *InputError) Error() string { return e.Err.Error() }
func (e *InputError) Unwrap() error { return e.Err }

// A KeyError reports a fault in one key of a configuration.
type KeyError struct {
	// Table is "search", "lap", "bound.0", "heuristic.1" and so on.
	Table, Key string
	Err        error
}

func (e *KeyError) Error() string { return fmt.Sprintf("%s.%s: %v", e.Table, e.Key, e.Err) }
func (e *KeyError) Unwrap() error { return e.Err }

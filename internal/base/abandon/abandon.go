// Package abandon keeps a stop prompt during work that cannot watch a context,
// such as a read that blocks or a library's factorisation.
package abandon

import "context"

// AtEnd returns what work returns or, as soon as the context ends, the context's
// error. The work then goes on unheeded, so it must change nothing that the caller uses.
func AtEnd[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var none T
	if err := ctx.Err(); err != nil {
		return none, err
	}
	done := make(chan func() (T, error), 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil { // it is the caller's to handle
				done <- func() (T, error) { panic(cause) }
			}
		}()
		value, err := work()
		done <- func() (T, error) { return value, err }
	}()
	select {
	case outcome := <-done:
		return outcome()
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

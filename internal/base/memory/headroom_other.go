//go:build !linux

package memory

import "math"

// Headroom returns the bytes that the process may still take. It knows only the caps of Linux.
func Headroom() int64 { return math.MaxInt64 }

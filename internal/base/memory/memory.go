// Package memory says how much memory a thread needs, and how much the process may still take.
package memory

// A User is an assignment solver that takes much memory in each thread.
type User interface {
	// Bytes is about the most that it holds at once.
	Bytes() int64
}

// MostDenseRows is the most rows that a matrix of all their costs may have.
const MostDenseRows = 12_000

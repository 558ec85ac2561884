// Package search is the branch-and-bound engine. Package framework drives it.
//
// Read explore.go first: it is the loop of the paper, on the boxes of one task.
// The rest spreads that loop over threads:
//
//   - A [Relay] gives turns to the cases of a problem. Most problems have one.
//   - Each case has an engine, with its searchParams and a state, which one
//     mutex guards.
//   - The state's schedule makes tasks: some boxes to explore, a round of a
//     heuristic, or a sample for a forecast.
//   - A worker, which is one thread's plugins, carries out a task on its own.
//   - The state merges the tasks in the order in which they were made.
//
// A run that tracks its boxes also keeps a ledger of each batch, from which the
// probes, a Listener and the tree are served. See tracking.go.
//
// A new task is made only right after a merge. So every task's input, and with
// it the whole search, is the same however many threads there are.
package search

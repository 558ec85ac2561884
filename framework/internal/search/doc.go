// Package search is the branch-and-bound engine. Package framework drives it.
//
// Read worker/explore.go first: it is the loop of the paper, on the boxes of one
// task. This package spreads that loop over threads. A [Relay] gives turns to the
// cases of a problem, and each case has an engine, whose parts own their data:
//
//   - The record is what has been found and proven.
//   - The frontier holds the open boxes, and the pile the sieve's lists and homes.
//   - The schedule orders tasks: some boxes to explore, some lists to sift, a round of a
//     heuristic, or a sample for a forecast. The queue holds them until they are merged.
//   - The crew has a worker for each thread, which carries out a task on its own.
//   - The tree, if there is one, is told the fate of each box.
//
// Tasks are merged in the order in which they were made, and a new one is made only
// right after a merge. So every task's input, and with it the whole search, is the
// same however many threads there are.
package search

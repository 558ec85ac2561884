package contract

import "slices"

// Moves reports whether giving design row i the response row j counts as a move.
// Row i's own response is row i of Y, and one that equals it is as good.
func (in *Instance) Moves(i, j int) bool {
	width := in.Responses
	return i != j && !slices.Equal(in.Y[i*width:][:width], in.Y[j*width:][:width])
}

// Penalty returns what a pairing pays for the rows that it moves. Without ModelPenalty that is 0.
func (in *Instance) Penalty(pairing []int32) float64 {
	total := 0.0
	for b, penalty := range in.MovePenalty {
		moved := 0
		for i := in.BlockStart[b]; i < in.BlockStart[b+1]; i++ {
			if in.Moves(i, int(pairing[i])) {
				moved++
			}
		}
		total += float64(moved) * penalty
	}
	return total
}

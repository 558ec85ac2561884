package presolve

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// This file converts pairings between the instance's rows and the problem's.

// Assignment converts a pairing to the problem's row numbers.
func (r *Reduction) Assignment(rows []int32) []int {
	for _, facet := range r.Facets {
		rows = facet.Tidy(rows)
	}
	assignment := slices.Repeat([]int{contract.Unpaired}, r.Problem.Rows())
	for i, j := range rows {
		if j != contract.Unpaired {
			assignment[r.DesignIndex[i]] = int(r.ResponseIndex[j])
		}
	}
	return assignment
}

// Pairing is the inverse of Assignment, for input that may be wrong.
func (r *Reduction) Pairing(assignment []int) ([]int32, error) {
	if len(assignment) != r.Problem.Rows() {
		return nil, fmt.Errorf("the assignment has %d entries for %d rows", len(assignment), r.Problem.Rows())
	}
	responses := len(r.Problem.Responses[0].Values)
	made := 0
	for row, j := range assignment {
		if j == contract.Unpaired && (!r.Has(AllPaired) || r.Problem.Dropped != nil) {
			continue
		}
		if j < 0 || j >= responses {
			return nil, fmt.Errorf("the assignment gives row %d the response %d, outside 0..%d", row, j, responses-1)
		}
		made++
	}
	if made != r.PairsMade() {
		return nil, fmt.Errorf("the assignment makes %d pairs, and the problem has %d", made, r.PairsMade())
	}
	// A row that the instance lacks leaves the pairing a pair short.
	position := slices.Repeat([]int32{contract.Unpaired}, responses)
	for j, row := range r.ResponseIndex {
		position[row] = int32(j)
	}
	rows := slices.Repeat([]int32{contract.Unpaired}, r.Rows)
	for i, row := range r.DesignIndex {
		if j := assignment[row]; j != contract.Unpaired {
			rows[i] = position[j]
		}
	}
	if r.CheckPairing(rows) != nil || !r.admits(rows) {
		return nil, errors.New("the assignment uses a response row twice, or pairs rows of different blocks, " +
			"or uses a response that is empty, dropped or far from all others")
	}
	return rows, nil
}

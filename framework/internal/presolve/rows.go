package presolve

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
)

// This file converts pairings between the instance's rows and the problem's.

// Assignment converts a pairing to the problem's row numbers.
func (r *Reduction) Assignment(rows []int32) []int {
	if r.Problem.Penalised() {
		rows = r.withoutIdleMoves(rows)
	}
	assignment := slices.Repeat([]int{contract.Unpaired}, r.Problem.Rows())
	for i, j := range rows {
		if j != contract.Unpaired {
			assignment[r.designRows[i]] = int(r.responseRows[j])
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
		if j == contract.Unpaired && (r.Problem.Pairs != 0 || r.Problem.Dropped != nil) {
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
	for j, row := range r.responseRows {
		position[row] = int32(j)
	}
	rows := slices.Repeat([]int32{contract.Unpaired}, r.Rows)
	for i, row := range r.designRows {
		if j := assignment[row]; j != contract.Unpaired {
			rows[i] = position[j]
		}
	}
	general, isGeneral := r.Model.(pairing.General)
	if r.Model.Check(rows) != nil || isGeneral && general.IsForeign(rows) {
		return nil, errors.New("the assignment uses a response row twice, or pairs rows of different blocks, " +
			"or uses a response that is empty, dropped or far from all others")
	}
	return rows, nil
}

// LeftOut returns the rows that an assignment leaves without a partner, or nil
// if the problem does not allow for any.
func (r *Reduction) LeftOut(assignment []int) *model.LeftOut {
	if r.Problem.Pairs == 0 {
		return nil
	}
	y := r.Problem.Responses[0].Values
	left := &model.LeftOut{Rows: []int{}, Responses: []int{}}
	taken := make([]bool, len(y))
	for i, j := range assignment {
		if j == contract.Unpaired {
			left.Rows = append(left.Rows, i)
		} else {
			taken[j] = true
		}
	}
	_, dropped := droppedRows(r.Problem)
	for j, value := range y {
		if !taken[j] && !math.IsNaN(value) && !dropped[int32(j)] {
			left.Responses = append(left.Responses, j)
		}
	}
	return left
}

// ResponseRow returns the problem's response row for one of the instance's.
func (r *Reduction) ResponseRow(j int32) int { return int(r.responseRows[j]) }

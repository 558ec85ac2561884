package framework

import (
	"fmt"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A Column is a named variable.
type Column struct {
	Name   string // optional
	Values []float64
}

// A Problem is a regression whose response rows are in an unknown order.
type Problem struct {
	// Design holds the predictors, the columns of A.
	Design []Column
	// Responses holds at least one column. With several, whole rows move together.
	Responses []Column
	// Intercept adds a constant term to each response's fit.
	Intercept bool
	// DesignBlocks and ResponseBlocks, if given, label every design row and
	// every response row. Rows pair only with rows of the same label.
	DesignBlocks, ResponseBlocks []string
}

// An InputError reports unusable data or configuration, as opposed to a
// failure during the run.
type InputError struct{ Err error }

func (e *InputError) Error() string { return e.Err.Error() }
func (e *InputError) Unwrap() error { return e.Err }

// names returns the columns' names, making up prefix1, prefix2... for those without.
func names(columns []Column, prefix string) []string {
	list := make([]string, len(columns))
	for j, column := range columns {
		if list[j] = column.Name; column.Name == "" {
			list[j] = fmt.Sprint(prefix, j+1)
		}
	}
	return list
}

func (p *Problem) rows() int { return len(p.Responses[0].Values) }

func (p *Problem) validate() error {
	switch {
	case len(p.Responses) == 0:
		return fmt.Errorf("the problem has no response column")
	case len(p.Design) == 0 && !p.Intercept:
		return fmt.Errorf("the problem has no design column and no intercept")
	case p.rows() == 0:
		return fmt.Errorf("the problem has no rows")
	}
	if err := checkColumns(p.Responses, "y", p.rows()); err != nil {
		return err
	}
	return checkColumns(p.Design, "x", p.rows())
}

func checkColumns(columns []Column, prefix string, rows int) error {
	for j, name := range names(columns, prefix) {
		values := columns[j].Values
		if len(values) != rows {
			return fmt.Errorf("column %q has %d rows, but the first response has %d", name, len(values), rows)
		}
		for i, v := range values {
			if !numeric.Finite(v) {
				return fmt.Errorf("row %d, column %q: %v is not a finite number", i+1, name, v)
			}
		}
	}
	return nil
}

// groupRows orders the design rows and the response rows so that each block is
// one run of rows, the same run in both. Within a block, rows keep their order.
func (p *Problem) groupRows() (designRows, responseRows []int32, blockStart []int, err error) {
	rows := p.rows()
	if p.DesignBlocks == nil && p.ResponseBlocks == nil {
		return identity(rows), identity(rows), []int{0, rows}, nil
	}
	if len(p.DesignBlocks) != rows || len(p.ResponseBlocks) != rows {
		return nil, nil, nil, fmt.Errorf("%d rows have %d design block labels and %d response block labels",
			rows, len(p.DesignBlocks), len(p.ResponseBlocks))
	}
	var labels []string
	members := map[string]*[2][]int32{}
	for side, column := range [][]string{p.DesignBlocks, p.ResponseBlocks} {
		for i, label := range column {
			if members[label] == nil {
				members[label] = new([2][]int32)
				labels = append(labels, label)
			}
			members[label][side] = append(members[label][side], int32(i))
		}
	}
	blockStart = []int{0}
	for _, label := range labels {
		design, response := members[label][0], members[label][1]
		if len(design) != len(response) {
			return nil, nil, nil, fmt.Errorf("block %q has %d design rows but %d response rows", label, len(design), len(response))
		}
		designRows, responseRows = append(designRows, design...), append(responseRows, response...)
		blockStart = append(blockStart, len(designRows))
	}
	return designRows, responseRows, blockStart, nil
}

func identity(n int) []int32 {
	order := make([]int32, n)
	for i := range order {
		order[i] = int32(i)
	}
	return order
}

// Fitted returns a fit's prediction for each design row.
func (p *Problem) Fitted(fit Fit) []float64 {
	fitted := slices.Repeat([]float64{fit.Intercept}, p.rows())
	for j, x := range fit.Coefficients {
		numeric.AddScaled(fitted, x, p.Design[j].Values)
	}
	return fitted
}

package table

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/internal/base/suggest"
)

// An array is a matrix from a binary file, stored by columns.
type array struct {
	rows, columns int
	values        []float64
}

// A loader reads one array, so that those that are not used cost nothing.
type loader func() (array, error)

// newArray checks a declared shape before any memory is taken for it.
func newArray(shape []int) (array, error) {
	if len(shape) > 2 {
		return array{}, fmt.Errorf("it has %d dimensions, %v, and a table has two", len(shape), shape)
	}
	shape = append(slices.Clone(shape), 1, 1)
	if shape[0] < 0 || shape[1] < 0 {
		return array{}, fmt.Errorf("it has a negative size")
	}
	if shape[0] == 1 && shape[1] > MaxColumns { // a row vector
		return array{rows: shape[1], columns: 1}, checkSize(int64(shape[1]), 1)
	}
	return array{rows: shape[0], columns: shape[1]}, checkSize(int64(shape[0]), int64(shape[1]))
}

// transposeValues puts values that were read row by row in the order of columns.
func (a *array) transposeValues() {
	byColumns := make([]float64, len(a.values))
	for at, value := range a.values {
		byColumns[at%a.columns*a.rows+at/a.columns] = value
	}
	a.values = byColumns
}

// findName returns the available name that is meant: the same, or the same but for letter case.
func findName(available []string, name string) string {
	at := slices.IndexFunc(available, func(a string) bool { return strings.EqualFold(a, name) })
	if at >= 0 && !slices.Contains(available, name) {
		return available[at]
	}
	return name
}

// defaultVariables returns the only array, or y after the only other one, or A and y.
func defaultVariables(available []string) []string {
	y := slices.Index(available, findName(available, "y"))
	switch {
	case len(available) == 1:
		return available
	case len(available) == 2 && y >= 0:
		return []string{available[1-y], available[y]}
	}
	return []string{"A", "y"}
}

// addArrays puts the wanted arrays side by side. Of several, the last holds the responses.
func (t *Table) addArrays(variables map[string]loader, wanted []string) error {
	available := slices.Sorted(maps.Keys(variables))
	if len(wanted) == 0 {
		wanted = defaultVariables(available)
	}
	arrays := make([]array, len(wanted))
	for i, name := range wanted {
		load := variables[findName(available, name)]
		if load == nil {
			return fmt.Errorf("it has no variable %q; choose the design and the responses with --vars%s",
				name, suggest.Hint(name, available))
		}
		var err error
		if arrays[i], err = load(); err != nil {
			return fmt.Errorf("array %s: %w", name, err)
		}
	}
	anyLength := func(i int) bool { return t.options.Gaps && i == len(arrays)-1 } // which is the responses
	tallest := slices.MaxFunc(arrays, func(a, b array) int { return a.rows - b.rows }).rows
	for i, a := range arrays {
		if a.rows == 1 && (tallest == 1 || a.columns == tallest || anyLength(i)) { // a row vector
			a.rows, a.columns = a.columns, 1
		}
		arrays[i] = a
		t.Rows = max(t.Rows, a.rows)
	}
	for i, a := range arrays {
		if a.rows != arrays[0].rows && !anyLength(i) {
			return fmt.Errorf("%s has %d rows but %s has %d%s",
				wanted[0], arrays[0].rows, wanted[i], a.rows, t.options.SurplusAdvice())
		}
		if err := checkSize(int64(t.Rows), int64(len(t.Columns)+a.columns)); err != nil {
			return err
		}
		if a.rows < t.Rows {
			a = a.padTo(t.Rows)
		}
		if i > 0 {
			t.Responses = a.columns
		}
		for j := range a.columns {
			c := &Column{Name: findName(available, wanted[i]), numbers: a.values[j*a.rows:][:a.rows]}
			if t.Columns = append(t.Columns, c); a.columns > 1 {
				c.Name += fmt.Sprint(j + 1)
			}
		}
	}
	t.Heading = FromArrays
	return nil
}

// Package xlsx reads and writes the cells of .xlsx workbooks, with their types.
//
// It does not use excelize, which the tests check it against. That library's
// streaming reader cannot tell a number from a date or a formula, and ends a
// damaged sheet without an error. Its writer cuts numbers to 15 digits.
package xlsx

import (
	"fmt"
	"math"
	"strings"
)

// A Kind is what a cell holds.
type Kind uint8

// The kinds of cell.
const (
	Text    Kind = iota
	Number       // Cell.Number is its value
	Date         // or a time; Cell.Number counts days
	Boolean      // Cell.Number is 0 or 1
	Formula      // whose value the file lacks; Cell.Text is the formula
)

// A Cell is the content of one cell. The zero value is an empty one.
type Cell struct {
	Kind Kind
	// Stale marks a formula's 0 that may be its value, or may only stand in for it.
	Stale bool
	// These say that its row or its column is hidden.
	HiddenRow, HiddenColumn bool
	// Row and Column count from 1. Write ignores them.
	Row, Column int32
	// RowsBelow counts the further rows that it is merged with.
	RowsBelow int32
	// Text is the cell as text. A date reads like 2024-03-01 12:30:00.
	Text   string
	Number float64
	Format *Format // nil for none
}

// HasNumber reports whether the cell's value is its Number.
func (c Cell) HasNumber() bool { return c.Kind == Number || c.Kind == Date || c.Kind == Boolean }

// Spelling returns the text of a cell as a label or an ID, where the stored
// number is not what the user sees: TRUE for 1, and 00123 under the format 00000.
func (c Cell) Spelling() string {
	switch {
	case c.Kind == Boolean && c.Number == 0:
		return "FALSE"
	case c.Kind == Boolean:
		return "TRUE"
	case c.Kind == Number && c.Format != nil && onlyZeros(c.Format.code) && c.Number == math.Trunc(c.Number):
		return fmt.Sprintf("%0*.0f", len(c.Format.code), c.Number)
	}
	return c.Text
}

func onlyZeros(code string) bool { return code != "" && strings.Trim(code, "0") == "" }

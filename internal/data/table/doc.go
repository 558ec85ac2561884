// Package table reads data files into columns of cells, and converts the
// columns that are used into numbers or labels. It never drops a row of data or
// guesses at an ambiguous value without saying so.
//
// A file passes through these steps:
//
//	bytes    read.go unpacks them, and tells the format.
//	cells    text.go, dialect.go and scan.go split a text into records, and workbook.go a sheet.
//	table    layout.go finds the header among the records, and assemble.go adds the rows.
//	columns  decimal.go settles the decimal mark for all files at once. Then
//	         convert.go gives numbers, as number.go spells them, and labels.go gives labels.
//
// Arrays (arrays.go, numpy.go, matlab.go, octave.go) are columns of numbers from
// the start, and given.go takes columns from another program. When a step fails,
// advice.go says what would help. Package dataset chooses the columns, and checks
// what they hold.
package table

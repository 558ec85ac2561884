package xlsx

import (
	"fmt"
	"strconv"
)

// The size of a sheet.
const (
	MaxRows    = 1 << 20
	maxColumns = 1 << 14
)

// columnName returns A for 1, and AA for 27.
func columnName(column int) (name string) {
	for ; column > 0; column = (column - 1) / 26 {
		name = string(rune('A'+(column-1)%26)) + name
	}
	return name
}

// parseReference reads a cell's name, such as B3.
func parseReference(reference string) (row, column int, err error) {
	const mostLetters = 3
	letters := 0
	for ; letters < min(len(reference), mostLetters); letters++ {
		letter := reference[letters] &^ 0x20 // in upper case
		if letter < 'A' || letter > 'Z' {
			break
		}
		column = 26*column + int(letter-'A') + 1
	}
	row, err = strconv.Atoi(reference[letters:])
	if err != nil || column == 0 {
		return 0, 0, fmt.Errorf("%.20q is not the name of a cell", reference)
	}
	return row, column, nil
}

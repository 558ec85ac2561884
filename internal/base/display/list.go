package display

import (
	"fmt"
	"strings"
)

// List joins names by commas. Beyond so many, it only counts them.
func List(names []string, most int) string {
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// Rows is List for the numbers of rows, as in "row 3" or "rows 3, 7".
func Rows(numbers []string, most int) string {
	if len(numbers) == 1 {
		return "row " + numbers[0]
	}
	return "rows " + List(numbers, most)
}

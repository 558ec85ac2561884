// Package suggest finds the valid name that a mistyped one was meant to be.
package suggest

import (
	"fmt"
	"slices"
	"strings"
)

// Hint returns the end of an error message: the nearest valid name, if one is
// close, and the valid names, if they are few.
func Hint(name string, valid []string) string {
	if len(valid) == 0 {
		return ""
	}
	lower := strings.ToLower(name)
	nearest := slices.MinFunc(valid, func(a, b string) int {
		return distance(lower, strings.ToLower(a)) - distance(lower, strings.ToLower(b))
	})
	hint := ""
	if distance(lower, strings.ToLower(nearest)) <= min(max(2, len(name)/2), len(name)-1) {
		hint = fmt.Sprintf("; did you mean %q?", nearest)
	}
	const most = 30
	if len(valid) > most {
		return fmt.Sprintf("%s (valid: %s, and %d more)", hint, strings.Join(valid[:most], ", "), len(valid)-most)
	}
	return fmt.Sprintf("%s (valid: %s)", hint, strings.Join(valid, ", "))
}

// distance is the edit distance, except that an abbreviation counts as one edit.
func distance(a, b string) int {
	const longest = 100
	a, b = a[:min(len(a), longest)], b[:min(len(b), longest)]
	if a != b && min(len(a), len(b)) >= 3 && (strings.Contains(a, b) || strings.Contains(b, a)) {
		return 1
	}
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j+1]+1, row[j]+1)
		}
	}
	return row[len(b)]
}

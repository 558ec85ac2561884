package numeric

// Count is 1 for true and 0 for false. It compiles without a branch, for loops in which one could not be predicted.
func Count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

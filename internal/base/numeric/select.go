package numeric

// Smallest moves so many of the least values to the front, and returns them. It is Hoare's selection.
func Smallest(values []float64, count int) []float64 {
	for first, last := 0, len(values)-1; first < count && count <= last; {
		pivot := values[(first+last)/2]
		i, j := first, last
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i++
				j--
			}
		}
		if count <= j {
			last = j
		} else {
			first = i
		}
	}
	return values[:count]
}

// PutFirst moves the chosen items to the front, and returns their number. Both kinds keep their order.
func PutFirst[T any](items []T, isChosen func(T) bool) (chosen int) {
	var others []T
	for _, item := range items {
		if isChosen(item) {
			items[chosen] = item
			chosen++
		} else {
			others = append(others, item)
		}
	}
	copy(items[chosen:], others)
	return chosen
}

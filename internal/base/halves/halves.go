// Package halves recognises the usual split of a box.
package halves

// Cut reports whether two boxes are the lower and the upper part of a parent, and
// across which edge. Each box is its lower ends followed by its upper ends.
func Cut(parent, low, high []float64) (edge int, ok bool) {
	low, high = low[:len(parent)], high[:len(parent)]
	dim := len(parent) / 2
	changed := 0
	for k, end := range parent {
		if low[k] != end {
			changed++
		}
		if high[k] != end {
			changed++
			edge = k
		}
	}
	return edge, changed == 2 && edge < dim && high[edge] == low[dim+edge] &&
		parent[edge] < high[edge] && high[edge] < parent[dim+edge]
}

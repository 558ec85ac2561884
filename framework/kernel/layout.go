package kernel

// A Row holds one number for each lane.
type Row = [Lanes]float32

// EveryLane returns a row with the same number in each lane.
func EveryLane(value float64) (r Row) {
	for lane := range r {
		r[lane] = float32(value)
	}
	return r
}

// RoundUp returns the least multiple of step that is n or more.
func RoundUp(n, step int) int { return (n + step - 1) / step * step }

// Panels lays a matrix out as vector kernels read it: in bands of the given
// height, each column by column. Zeros pad the last band.
func Panels(height, rows, columns int, at func(i, k int) float64) []float32 {
	packed := make([]float32, RoundUp(rows, height)*columns)
	for i := range rows {
		for k := range columns {
			packed[(i/height*columns+k)*height+i%height] = float32(at(i, k))
		}
	}
	return packed
}

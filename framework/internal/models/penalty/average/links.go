package average

import "github.com/ccvmin/ccvmin/framework/contract"

// links holds entries of a kernel one by one. Its methods add to what they are given.
type links []link

type link struct {
	row, column int32
	weight      float64
}

func (list links) addByRow(columnScale, sums []float64) {
	for _, l := range list {
		sums[l.row] += l.weight * columnScale[l.column]
	}
}

func (list links) addByColumn(rowScale, sums []float64) {
	for _, l := range list {
		sums[l.column] += l.weight * rowScale[l.row]
	}
}

func (list links) expect(in *contract.Instance, prediction, rowScale, columnScale, shift []float64) (squares float64) {
	for _, l := range list {
		weight := rowScale[l.row] * l.weight * columnScale[l.column]
		squares += addResidual(in, prediction, shift, int(l.row), int(l.column), weight)
	}
	return squares
}

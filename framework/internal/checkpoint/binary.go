package checkpoint

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
)

var byteOrder = binary.LittleEndian

const (
	floatSize = 8
	int32Size = 4
)

func appendFloats(out []byte, values ...float64) []byte {
	for _, v := range values {
		out = byteOrder.AppendUint64(out, math.Float64bits(v))
	}
	return out
}

// readFloats fills values, and returns the bytes that are left.
func readFloats(in []byte, values []float64) []byte {
	for i := range values {
		values[i] = math.Float64frombits(byteOrder.Uint64(in[floatSize*i:]))
	}
	return in[floatSize*len(values):]
}

// RecordSize is the bytes of a box in a file: its ends and then its Info.
func RecordSize(dim int) int { return (2*dim+2)*floatSize + 2*int32Size }

func writeBoxes(w io.Writer, boxes *contract.Boxes) error {
	const piece = 1 << 16
	buffer := make([]byte, 0, piece+RecordSize(boxes.Dim))
	for i, info := range boxes.Info {
		buffer = appendFloats(buffer, boxlist.Ends(boxes, i)...)
		buffer = appendFloats(buffer, info.Lower, info.Guess)
		buffer = byteOrder.AppendUint32(buffer, uint32(info.Depth))
		buffer = byteOrder.AppendUint32(buffer, uint32(info.Edge))
		if len(buffer) < piece && i < boxes.Len()-1 {
			continue
		}
		if _, err := w.Write(buffer); err != nil {
			return err
		}
		buffer = buffer[:0]
	}
	return nil
}

func readBoxes(in []byte, dim int, reach float64) (contract.Boxes, error) {
	const deepest = 1 << 24 // a forecast has a list for each depth
	size := RecordSize(dim)
	count := len(in) / size
	if len(in)%size != 0 || dim == 0 && count > 0 {
		return contract.Boxes{}, errors.New("its boxes do not fit its data")
	}
	boxes := contract.Boxes{Dim: dim, Ends: make([]float64, 2*dim*count), Info: make([]contract.Info, count)}
	for i := range count {
		var bounds [2]float64
		record := readFloats(in[i*size:], boxlist.Ends(&boxes, i))
		record = readFloats(record, bounds[:])
		info := contract.Info{
			Lower: bounds[0],
			Guess: bounds[1],
			Depth: int32(byteOrder.Uint32(record)),
			Edge:  int32(byteOrder.Uint32(record[int32Size:])),
		}
		boxes.Info[i] = info
		if info.Depth < 0 || info.Depth > deepest || boxlist.Check(boxlist.View(&boxes, i, i+1), reach) != nil {
			return contract.Boxes{}, fmt.Errorf("its box %d makes no sense", i+1)
		}
	}
	return boxes, nil
}

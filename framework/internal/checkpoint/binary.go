package checkpoint

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/sifting"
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

// appendLists writes each list as its length, and then each pick's row and ranks.
func appendLists(out []byte, lists []contract.List) []byte {
	for _, list := range lists {
		out = byteOrder.AppendUint32(out, uint32(len(list)))
		out, _ = binary.Append(out, byteOrder, list) // its picks have a fixed size
	}
	return out
}

func readLists(in []byte, rows int) (lists []contract.List, err error) {
	cutOff := errors.New("its lists do not fit its data")
	for len(in) > 0 {
		if len(in) < int32Size || int64(byteOrder.Uint32(in)) > int64(rows) {
			return nil, cutOff
		}
		list := make(contract.List, byteOrder.Uint32(in))
		size, err := binary.Decode(in[int32Size:], byteOrder, list)
		if err != nil {
			return nil, cutOff
		}
		lists, in = append(lists, list), in[int32Size+size:]
	}
	return lists, sifting.Check(lists, rows)
}

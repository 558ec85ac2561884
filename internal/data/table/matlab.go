package table

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// A level-5 .mat file is a header and a sequence of tagged elements.
const (
	matHeader     = 128
	matMatrix     = 14
	matCompressed = 15
	// An array's class, in the low byte of its flags, is numeric in this range.
	matDouble, matUint64 = 6, 15
	matComplex           = 0x800
)

var matNumbers = map[uint32]numberType{
	1: {kind: 'i', size: 1}, 2: {kind: 'u', size: 1},
	3: {kind: 'i', size: 2}, 4: {kind: 'u', size: 2},
	5: {kind: 'i', size: 4}, 6: {kind: 'u', size: 4},
	7: {kind: 'f', size: 4}, 9: {kind: 'f', size: 8},
	12: {kind: 'i', size: 8}, 13: {kind: 'u', size: 8},
}

var errDamagedMAT = errors.New("the .mat file is damaged or cut short")

type matReader struct {
	data  []byte
	order binary.ByteOrder
}

// next returns an element. If the data end early it returns what there is, and false.
func (r *matReader) next() (kind uint32, body []byte, whole bool) {
	if len(r.data) < 8 {
		return 0, nil, false
	}
	kind = r.order.Uint32(r.data)
	size := int64(r.order.Uint32(r.data[4:]))
	start := int64(8)
	if kind>>16 != 0 { // a small element shares eight bytes with its tag
		kind, size, start = kind&0xffff, int64(kind>>16), 4
	}
	end, length := start+size, int64(len(r.data))
	body, whole = r.data[start:min(end, length)], end <= length
	if kind != matCompressed {
		end = (end + 7) &^ 7
	}
	r.data = r.data[min(end, length):]
	return kind, body, whole
}

// describe reads the three elements that start an array.
func (r *matReader) describe() (flags uint32, dimensions []byte, name string, ok bool) {
	_, flagBytes, _ := r.next()
	_, dimensions, _ = r.next()
	_, nameBytes, ok := r.next()
	if !ok || len(flagBytes) < 4 {
		return 0, nil, "", false
	}
	return r.order.Uint32(flagBytes), dimensions, string(nameBytes), true
}

// scanMAT finds the variables, and unpacks no more of each than its name.
func scanMAT(data []byte) (map[string]loader, error) {
	if len(data) < matHeader {
		return nil, errDamagedMAT
	}
	file := matReader{data[matHeader:], binary.LittleEndian}
	if string(data[matHeader-2:matHeader]) == "MI" {
		file.order = binary.BigEndian
	}
	variables := map[string]loader{}
	for len(file.data) > 0 {
		kind, body, whole := file.next()
		if !whole || kind != matMatrix && kind != matCompressed {
			return nil, errDamagedMAT
		}
		// open returns the array's elements, from at most limit unpacked bytes.
		open := func(limit int64) (*matReader, error) {
			if kind == matMatrix {
				return &matReader{body, file.order}, nil
			}
			packed, err := zlib.NewReader(bytes.NewReader(body))
			if err != nil {
				return nil, errDamagedMAT
			}
			unpacked, err := io.ReadAll(io.LimitReader(packed, limit))
			if err != nil {
				return nil, errDamagedMAT
			}
			_, inner, _ := (&matReader{unpacked, file.order}).next()
			return &matReader{inner, file.order}, nil
		}
		head, err := open(matHead)
		if err != nil {
			return nil, err
		}
		if flags, dimensions, name, ok := head.describe(); ok && name != "" {
			variables[name] = func() (array, error) {
				return readMatrix(flags, dimensions, file.order, unpackLimit(len(body)), open)
			}
		}
	}
	return variables, nil
}

// matHead is enough bytes for an array's flags, size and name.
const matHead = 1024

func readMatrix(
	flags uint32, dimensions []byte, order binary.ByteOrder, limit int64, open func(int64) (*matReader, error),
) (array, error) {
	if class := flags & 0xff; class < matDouble || class > matUint64 || flags&matComplex != 0 {
		return array{}, errors.New("it is not a real, full, numeric matrix: " +
			"convert it with full(double(...)) or table2array, and save it again")
	}
	var shape []int
	for ; len(dimensions) >= 4; dimensions = dimensions[4:] {
		shape = append(shape, int(int32(order.Uint32(dimensions))))
	}
	a, err := newArray(shape)
	if err != nil {
		return a, err
	}
	count := a.rows * a.columns
	if 8*int64(count) > 2*limit {
		return a, fmt.Errorf("its %d numbers unpack to more than the limit of %d MB for a variable of its packed size",
			count, limit>>19)
	}
	r, err := open(8*int64(count) + matHead)
	if err != nil {
		return a, err
	}
	r.describe()
	kind, body, _ := r.next()
	// MATLAB stores whole numbers in the smallest type that holds them.
	number, known := matNumbers[kind]
	if number.order = order; !known {
		return a, errDamagedMAT
	}
	a.values, err = number.read(body, count)
	return a, err
}

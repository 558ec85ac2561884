package remote

import (
	"encoding/binary"
	"fmt"
	"unsafe"
)

var order = binary.LittleEndian

type number interface {
	float64 | int32 | int64 | ~uint8
}

// raw returns the memory of the values. Where the byte order allows, copying it
// is far quicker than converting number by number.
func raw[T number](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(T(0))))
}

var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

// pack may share the values' memory. A message is encoded before Send returns.
func pack[T number](values []T) []byte {
	if littleEndian {
		return raw(values)
	}
	data, _ := binary.Append(nil, order, values) // these types always encode
	return data
}

// unpackInto fills values, which the data must fit exactly.
func unpackInto[T number](values []T, data []byte, what string) error {
	if size := len(raw(values)); size != len(data) {
		return fmt.Errorf("its %s take %d bytes, where %d numbers take %d", what, len(data), len(values), size)
	}
	if littleEndian || len(values) == 0 {
		copy(raw(values), data)
		return nil
	}
	_, err := binary.Decode(data, order, values)
	return err
}

// unpack reads as many values as there are.
func unpack[T number](data []byte, what string) ([]T, error) {
	values := make([]T, len(data)/binary.Size(T(0)))
	return values, unpackInto(values, data, what)
}

package table

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// A numberType is how a binary file stores its numbers.
type numberType struct {
	kind  byte // f, i or u
	size  int
	order binary.ByteOrder
}

// read converts count numbers, if the data hold them.
func (n numberType) read(data []byte, count int) ([]float64, error) {
	if len(data)/n.size < count {
		return nil, fmt.Errorf("it is cut short: it declares %d numbers and holds %d", count, len(data)/n.size)
	}
	values := make([]float64, count)
	for i := range values {
		item := data[i*n.size:]
		bits := uint64(item[0])
		switch n.size {
		case 2:
			bits = uint64(n.order.Uint16(item))
		case 4:
			bits = uint64(n.order.Uint32(item))
		case 8:
			bits = n.order.Uint64(item)
		}
		switch spare := 64 - 8*n.size; {
		case n.kind == 'u':
			values[i] = float64(bits)
		case n.kind == 'i':
			values[i] = float64(int64(bits<<spare) >> spare)
		case n.size == 4:
			values[i] = float64(math.Float32frombits(uint32(bits)))
		default:
			values[i] = math.Float64frombits(bits)
		}
	}
	return values, nil
}

// The header is a Python dictionary. It is read here because the size must be
// checked before anything is allocated, and pickled objects never looked at.
var (
	npyType  = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)(f[48]|[iu][1248]|b1)['"]`)
	npyOrder = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d,\sL]*)\)`)
)

func readNPY(data []byte) (array, error) {
	damaged := errors.New("its .npy header is damaged")
	if len(data) < 12 || !bytes.HasPrefix(data, []byte("\x93NUMPY")) {
		return array{}, damaged
	}
	start, length := 10, int64(binary.LittleEndian.Uint16(data[8:]))
	if data[6] > 1 {
		start, length = 12, int64(binary.LittleEndian.Uint32(data[8:]))
	}
	if length > int64(min(len(data)-start, 1<<20)) {
		return array{}, damaged
	}
	header, data := string(data[start:][:length]), data[start+int(length):]
	kind := npyType.FindStringSubmatch(header)
	order := npyOrder.FindStringSubmatch(header)
	dimensions := npyShape.FindStringSubmatch(header)
	if order == nil || dimensions == nil {
		return array{}, damaged
	}
	if kind == nil {
		return array{}, errors.New("it is a structured, complex, text or object array: save plain real numbers, " +
			"as in a.astype(float)")
	}
	var shape []int
	for _, digits := range strings.FieldsFunc(dimensions[1], func(r rune) bool { return r < '0' || r > '9' }) {
		size, _ := strconv.Atoi(digits) // too large a size becomes the largest, which is refused
		shape = append(shape, size)
	}
	a, err := newArray(shape)
	if err != nil {
		return a, err
	}
	number := numberType{strings.Replace(kind[2], "b", "u", 1)[0], int(kind[2][1] - '0'), binary.LittleEndian}
	if kind[1] == ">" {
		number.order = binary.BigEndian
	}
	a.values, err = number.read(data, a.rows*a.columns)
	if err == nil && order[1] == "False" {
		a.transposeValues()
	}
	return a, err
}

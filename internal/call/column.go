package call

import (
	"encoding/binary"
	"io"
	"math"
	"slices"
)

const (
	valueBytes = 8
	// chunkValues are converted at a time, so that no column is held twice.
	chunkValues = 1 << 13
)

func readColumn(in io.Reader, rows int) ([]float64, error) {
	values := make([]float64, rows)
	buffer := make([]byte, valueBytes*min(rows, chunkValues))
	for chunk := range slices.Chunk(values, chunkValues) {
		if _, err := io.ReadFull(in, buffer[:valueBytes*len(chunk)]); err != nil {
			return nil, unexpected(err)
		}
		for i := range chunk {
			chunk[i] = math.Float64frombits(binary.LittleEndian.Uint64(buffer[valueBytes*i:]))
		}
	}
	return values, nil
}

func writeColumn(out io.Writer, values []float64) error {
	var buffer []byte
	for chunk := range slices.Chunk(values, chunkValues) {
		buffer = buffer[:0]
		for _, x := range chunk {
			buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(x))
		}
		if _, err := out.Write(buffer); err != nil {
			return err
		}
	}
	return nil
}

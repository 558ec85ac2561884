package table

import "fmt"

// The limits on a file, far above what can be solved.
const (
	MaxBytes   = 1 << 30
	MaxRows    = 20_000_000
	MaxColumns = 10_000
	MaxCells   = 100_000_000
)

var errTooWide = fmt.Errorf("more than the limit of %d columns", MaxColumns)

// unpackLimit is the most that packed data of the given size may unpack to.
// Real tables shrink some tenfold.
func unpackLimit(packed int) int64 { return min(MaxBytes, max(64<<20, 200*int64(packed))) }

func checkSize(rows, columns int64) error {
	if rows > MaxRows || columns > MaxColumns || rows*columns > MaxCells {
		return fmt.Errorf("%d rows by %d columns is past the limits of %d rows, %d columns and %d cells",
			rows, columns, MaxRows, MaxColumns, MaxCells)
	}
	return nil
}

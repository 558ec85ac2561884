package table

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
)

// The limits on a file, far above what can be solved.
const (
	MaxBytes   = 1 << 30
	MaxRows    = 20_000_000
	MaxColumns = 10_000
	MaxCells   = 100_000_000
)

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

// Read reads a file, or stdin if the path is "-". It goes by the content, not
// by the file's name.
func Read(path string, stdin io.Reader, options Options) (*Table, error) {
	name := "standard input"
	source := stdin
	size := int64(0)
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }()
		if info, err := file.Stat(); err == nil {
			size = info.Size()
		}
		name, source = path, file
	}
	data, err := readAll(source, size, MaxBytes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return Parse(name, data, options)
}

// readAll reads at most limit bytes, of which size are expected.
func readAll(r io.Reader, size, limit int64) ([]byte, error) {
	var buffer bytes.Buffer
	if size <= limit {
		buffer.Grow(int(size) + bytes.MinRead)
		if _, err := buffer.ReadFrom(io.LimitReader(r, limit+1)); err != nil {
			return nil, err
		}
	}
	if max(size, int64(buffer.Len())) > limit {
		return nil, fmt.Errorf("it holds more than the limit of %d MB", limit>>20)
	}
	return buffer.Bytes(), nil
}

// Parse reads a file's content, which it takes over. The name is for messages.
func Parse(name string, data []byte, options Options) (*Table, error) {
	t := &Table{File: name}
	err := t.parse(data, options)
	if err == nil && (t.Rows == 0 || len(t.Columns) == 0) {
		err = errors.New("the file is empty: it has no rows of data")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return t, nil
}

func (t *Table) parse(data []byte, options Options) error {
	if err := options.validate(); err != nil {
		return err
	}
	if bytes.HasPrefix(data, []byte("\x1f\x8b")) {
		unpacked, err := gzip.NewReader(bytes.NewReader(data))
		if err == nil {
			data, err = readAll(unpacked, 0, unpackLimit(len(data)))
		}
		if err != nil {
			return fmt.Errorf("cannot unpack gzip: %w", err)
		}
	}
	begins := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case begins("PK\x03\x04"), begins("PK\x05\x06"):
		return t.parseZip(data, options)
	case begins("\x93NUMPY"):
		return t.addArrays(map[string]loader{"V": func() (array, error) { return readNPY(data) }}, nil)
	case begins("MATLAB 7.3"), begins("\x89HDF"):
		return errors.New("it is a version 7.3 .mat (HDF5) file: " +
			"in MATLAB, save it again with save('data.mat', 'A', 'y', '-v7')")
	case begins("MATLAB 5.0"):
		variables, err := scanMAT(data)
		if err != nil {
			return err
		}
		return t.addArrays(variables, options.Variables)
	case begins("\xd0\xcf\x11\xe0"):
		return errors.New("it is a legacy .xls workbook, or one with a password: in Excel or LibreOffice, " +
			"save it as .xlsx or CSV")
	}
	return t.parseText(data, options)
}

func (o Options) validate() error {
	switch {
	case o.Decimal != "" && o.Decimal != "." && o.Decimal != ",":
		return fmt.Errorf(`--decimal must be "." or ",", not %q`, o.Decimal)
	case o.Header != "" && o.Header != "yes" && o.Header != "no":
		return fmt.Errorf("--header must be yes or no, not %q", o.Header)
	case o.Skip < 0:
		return fmt.Errorf("--skip must not be negative")
	case o.Delimiter != "" && o.delimiter() == 0:
		return fmt.Errorf("--delimiter must be tab, space or one of , ; | : and not %q", o.Delimiter)
	}
	return nil
}

func (o Options) delimiter() byte {
	return map[string]byte{
		"tab": '\t', `\t`: '\t', "\t": '\t',
		"space": ' ', " ": ' ',
		",": ',', ";": ';', "|": '|', ":": ':',
	}[o.Delimiter]
}

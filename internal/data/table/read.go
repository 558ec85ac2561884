package table

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
)

// Read reads the files of a problem: one, or the design's and the responses'.
// The path "-" is stdin. One workbook gives two tables if the options name two sheets.
func Read(paths []string, stdin io.Reader, options Options) ([]*Table, error) {
	if err := options.validate(); err != nil {
		return nil, err
	}
	if len(paths) == 1 {
		return readOne(paths[0], stdin, options)
	}
	if len(paths) != 2 {
		return nil, fmt.Errorf("a problem has one file or two, not %d", len(paths))
	}
	if paths[0] == "-" && paths[1] == "-" {
		return nil, errors.New("only one of the two files can be standard input")
	}
	var tables []*Table
	for i, s := range []side{designFile, responseFile} {
		name, data, err := readFile(paths[i], stdin)
		if err != nil {
			return nil, err
		}
		t, err := parse(name, data, options.of(s))
		if err != nil {
			return nil, err
		}
		tables = append(tables, t)
	}
	return tables, nil
}

func readOne(path string, stdin io.Reader, options Options) ([]*Table, error) {
	name, data, err := readFile(path, stdin)
	if err != nil {
		return nil, err
	}
	first, err := parse(name, data, options.of(onlyFile))
	switch {
	case err != nil:
		return nil, err
	case first.twoSheets:
		second, err := parse(name, data, options.of(responseFile))
		return []*Table{first, second}, err
	case options.forTwoFiles():
		return nil, errors.New("--decimal, --header and --skip take two values only with two files")
	}
	return []*Table{first}, nil
}

func readFile(path string, stdin io.Reader) (name string, data []byte, err error) {
	name = "standard input"
	source := stdin
	size := int64(0)
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return "", nil, err
		}
		defer func() { _ = file.Close() }()
		if info, err := file.Stat(); err == nil {
			size = info.Size()
		}
		name, source = path, file
	}
	if data, err = readAll(source, size, MaxBytes); err != nil {
		return "", nil, fmt.Errorf("%s: %w", name, err)
	}
	return name, data, nil
}

// readAll reads at most limit bytes, of which size are expected.
func readAll(r io.Reader, size, limit int64) ([]byte, error) {
	buffer := new(bytes.Buffer)
	if size <= limit {
		buffer = bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead)) // Grow would first fill it with zeros
		if _, err := buffer.ReadFrom(io.LimitReader(r, limit+1)); err != nil {
			return nil, err
		}
	}
	if max(size, int64(buffer.Len())) > limit {
		return nil, fmt.Errorf("it holds more than the limit of %d MB", limit>>20)
	}
	return buffer.Bytes(), nil
}

// parse reads a file's content, and may change it if it is text. The name is for messages.
func parse(name string, data []byte, options Options) (*Table, error) {
	t := &Table{File: name, options: options}
	data, err := gunzip(data)
	if err == nil {
		err = t.parseByContent(data)
	}
	if err == nil && (t.Rows == 0 || len(t.Columns) == 0) {
		err = errors.New("the file is empty: it has no rows of data")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", t.File, err)
	}
	return t, nil
}

// gunzip unpacks the data if they are gzipped.
func gunzip(data []byte) ([]byte, error) {
	if !bytes.HasPrefix(data, []byte("\x1f\x8b")) {
		return data, nil
	}
	unpacked, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil {
		data, err = readAll(unpacked, 0, unpackLimit(len(data)))
	}
	if err != nil {
		return nil, fmt.Errorf("cannot unpack gzip: %w", err)
	}
	return data, nil
}

func (t *Table) parseByContent(data []byte) error {
	begins := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case begins("PK\x03\x04"), begins("PK\x05\x06"):
		return t.parseZip(data)
	case begins("\x93NUMPY"):
		return t.addArrays(map[string]loader{"V": func() (array, error) { return readNPY(data) }}, nil)
	case begins("MATLAB 5.0"):
		variables, err := scanMAT(data)
		if err != nil {
			return err
		}
		return t.addArrays(variables, t.options.Variables)
	}
	if err := refuseFormat(data); err != nil {
		return err
	}
	return t.parseText(data)
}

package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/ccvmin/ccvmin/internal/data/xlsx"
)

// parseZip reads an .xlsx or .npz file.
func (t *Table) parseZip(data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return fmt.Errorf("the archive is damaged: %w", err)
	}
	// archive/zip refuses to unpack more than a file declares.
	limit, total := unpackLimit(len(data)), uint64(0)
	variables := map[string]loader{}
	for _, file := range archive.File {
		if total += min(file.UncompressedSize64, MaxBytes+1); total > uint64(limit) {
			return fmt.Errorf("it unpacks to more than the limit of %d MB for a file of its size", limit>>20)
		}
		if name, isArray := strings.CutSuffix(file.Name, ".npy"); isArray {
			variables[name] = func() (array, error) {
				reader, err := file.Open()
				if err != nil {
					return array{}, err
				}
				content, err := readAll(reader, int64(file.UncompressedSize64), limit)
				if err != nil {
					return array{}, err
				}
				return readNPY(content)
			}
		}
	}
	switch book, err := xlsx.Open(archive); {
	case err == nil:
		return t.parseWorkbook(book)
	case !errors.Is(err, xlsx.ErrNoWorkbook):
		return err
	case len(variables) == 0:
		return refuseArchive(archive)
	}
	return t.addArrays(variables, t.options.Variables)
}

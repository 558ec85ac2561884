package table

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"regexp"
	"slices"
	"strings"
)

// This file names the formats that are not read, and says how to convert them.

const (
	saveAgain   = "save it again with save('-v7', 'data.mat', 'A', 'y')"
	saveAsSheet = "in Excel or LibreOffice, save it as .xlsx or CSV"
	toCSV       = `.to_csv("data.csv", index=False)`
	fromR       = `"data.csv", row.names = FALSE)`
)

// A foreignFormat is known by how its files start.
type foreignFormat struct {
	starts []string
	// alsoText says that a table's header could start so too. Only a NUL byte then tells them apart.
	alsoText bool
	refusal  string
}

var foreignFormats = []foreignFormat{
	{[]string{"MATLAB 7.3"}, false, "it is a version 7.3 .mat (HDF5) file: " + saveAgain},
	{[]string{"\x89HDF"}, false, "it is an HDF5 file: read it with h5py or pandas.read_hdf, and save the table " +
		"as CSV or .npz. If it is from Octave, " + saveAgain},
	{[]string{"Octave-1-"}, false, "it is in Octave's binary format: " + saveAgain},
	{[]string{"\xd0\xcf\x11\xe0"}, false, "it is a legacy .xls workbook, or one with a password: " + saveAsSheet},
	{[]string{"PAR1"}, true, "it is a Parquet file: convert it with pandas.read_parquet(FILE)" + toCSV},
	{[]string{"ARROW1"}, true, "it is a Feather (Arrow) file: convert it with pandas.read_feather(FILE)" + toCSV},
	{[]string{"X\n\x00"}, false, "it is R's .rds file: convert it in R with write.csv(readRDS(FILE), " + fromR},
	{[]string{"RDX2\n", "RDX3\n"}, true, "it is R's .RData file: load it in R, and write.csv(TABLE, " + fromR},
	{[]string{"<stata_dta>"}, false, stataRefusal},
	{[]string{"$FL2", "$FL3"}, true, "it is an SPSS .sav file: export it as CSV, " +
		"or convert it with pandas.read_spss(FILE)" + toCSV},
	{[]string{"\xfd7zXZ\x00"}, false, "it is packed with xz (.xz): unpack it, as in xz -dc FILE | ccvmin solve -"},
	{[]string{"\x28\xb5\x2f\xfd"}, false, "it is packed with zstd (.zst): " +
		"unpack it, as in zstd -dc FILE | ccvmin solve -"},
}

const stataRefusal = "it is a Stata .dta file: in Stata, export delimited using data.csv, " +
	"or convert it with pandas.read_stata(FILE)" + toCSV

var (
	// An older Stata file starts with its version, its byte order, and a 1.
	oldStata = regexp.MustCompile(`^[\x66-\x73][\x01\x02]\x01`)
	bzip2    = regexp.MustCompile(`^BZh[1-9]1AY&SY`)
)

// refuseFormat returns nil unless it knows the data to be of a format that is not read.
func refuseFormat(data []byte) error {
	switch {
	case oldStata.Match(data):
		return errors.New(stataRefusal)
	case bzip2.Match(data):
		return errors.New("it is packed with bzip2 (.bz2): unpack it, as in bzip2 -dc FILE | ccvmin solve -")
	}
	begins := func(start string) bool { return bytes.HasPrefix(data, []byte(start)) }
	for _, format := range foreignFormats {
		if slices.ContainsFunc(format.starts, begins) && (!format.alsoText || bytes.IndexByte(data, 0) >= 0) {
			return errors.New(format.refusal)
		}
	}
	return nil
}

// refuseArchive says what to do with a zip archive that holds neither a workbook nor arrays.
func refuseArchive(archive *zip.Reader) error {
	kind, _ := fs.ReadFile(archive, "mimetype") // which only OpenDocument files have
	if strings.Contains(string(kind), "opendocument.spreadsheet") {
		return errors.New("it is an OpenDocument .ods spreadsheet: " + saveAsSheet)
	}
	return errors.New("it is a zip archive, but neither .xlsx nor .npz: unpack it, or save the table as .xlsx or CSV")
}

var errJSON = errors.New("it is JSON: convert it with pandas.read_json(FILE)" + toCSV +
	", adding lines=True if each line is a record")

// isJSON reports whether a text is a JSON object or list, or has one on its first and last lines.
func isJSON(text []byte) bool {
	isDocument := func(text []byte) bool {
		return len(text) > 0 && bytes.ContainsAny(text[:1], "{[") && json.Valid(text)
	}
	text = bytes.TrimSpace(text)
	first, _, _ := bytes.Cut(text, []byte("\n"))
	last := text[bytes.LastIndexByte(text, '\n')+1:]
	return isDocument(first) && isDocument(last) || isDocument(text)
}

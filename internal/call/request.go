package call

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/ccvmin/ccvmin/internal/data/table"
)

// Version is that of the protocol. The MATLAB function may meet a later ccvmin, which must still take it.
const Version = 1

// A Request is a command to run.
type Request struct {
	Version int `json:"version"`
	// Command has its words, such as "study" and "run".
	Command []string `json:"command"`
	// Files are its arguments, unless Tables take their place.
	Files  []string      `json:"files"`
	Tables []table.Given `json:"tables"`
	// Options is an object, with a member for each flag that is given.
	Options json.RawMessage `json:"options"`
	// Width is that of a line on which progress can be redrawn, or 0 for a log.
	Width int `json:"width"`
	// WantsTable asks for the re-paired table, whose rows of the responses then replace the result's assignment.
	WantsTable bool `json:"wants_table"`
}

// ReadRequest reads a request and its columns, and waits for nothing after them.
func ReadRequest(in *bufio.Reader) (*Request, error) {
	line, err := readLine(in)
	if err != nil {
		return nil, fmt.Errorf("cannot read the request: %w", err)
	}
	var r Request
	if err := json.Unmarshal(line, &r); err != nil {
		return nil, fmt.Errorf("the request is damaged: %w", err)
	}
	if r.Version != Version {
		return nil, fmt.Errorf("the request has version %d, and this ccvmin knows version %d", r.Version, Version)
	}
	if len(r.Files) > 0 && len(r.Tables) > 0 {
		return nil, errors.New("a request has files or tables, but not both")
	}
	for _, t := range r.Tables {
		if err := t.CheckSize(); err != nil {
			return nil, err
		}
		for j, c := range t.Columns {
			if t.Columns[j].Values, err = readColumn(in, t.Rows); err != nil {
				return nil, fmt.Errorf("%s: cannot read column %q: %w", t.Name, c.Name, err)
			}
		}
	}
	return &r, nil
}

func readLine(in *bufio.Reader) ([]byte, error) {
	var line bytes.Buffer
	for line.Len() <= table.MaxBytes {
		piece, err := in.ReadSlice('\n')
		line.Write(piece)
		if !errors.Is(err, bufio.ErrBufferFull) {
			return line.Bytes(), unexpected(err)
		}
	}
	return nil, fmt.Errorf("its names and labels exceed the limit of %d MB", table.MaxBytes>>20)
}

// unexpected turns a clean end of the input into an error that says it came too soon.
func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// arguments returns what stands for the data on the command line.
func (r *Request) arguments() []string {
	names := r.Files
	for _, t := range r.Tables {
		names = append(names, t.Name)
	}
	return names
}

func (r *Request) hasColumn(name string) bool {
	for _, t := range r.Tables {
		for _, c := range t.Columns {
			if c.Name == name {
				return true
			}
		}
	}
	return false
}

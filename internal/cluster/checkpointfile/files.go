// Package checkpointfile keeps checkpoints and their parts in files.
package checkpointfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
)

const extension = ".ckpt"

// Read reads a checkpoint. An error is a *framework.InputError that names the file.
func Read(path string) (c *framework.Checkpoint, err error) {
	file, err := os.Open(path)
	if err == nil {
		c, err = framework.ReadCheckpoint(file)
		_ = file.Close() // it was only read
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return nil, &framework.InputError{Err: fmt.Errorf("%s: %w", path, err)}
	}
	return c, nil
}

// Occupant returns the checkpoint that writing to a path would replace, or nil
// if nothing would be lost. Any other content is an error.
func Occupant(path string) (*framework.Checkpoint, error) {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
		c, err := Read(path)
		if err != nil {
			return nil, fmt.Errorf("%w; it would be replaced, so move it away or name another file", err)
		}
		return c, nil
	}
	return nil, nil
}

// PartPath returns the file of a part, counted from 1.
func PartPath(dir string, part, parts int) string {
	return filepath.Join(dir, fmt.Sprintf("part-%0*d%s", len(strconv.Itoa(parts)), part, extension))
}

// List returns the files of the parts in a folder.
func List(dir string) (paths []string, err error) {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if name := entry.Name(); strings.HasPrefix(name, "part-") && strings.HasSuffix(name, extension) {
			paths = append(paths, filepath.Join(dir, name))
		}
	}
	return paths, err
}

// WriteParts writes all the parts into a folder, or none.
func WriteParts(dir string, parts []*framework.Checkpoint) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for k, part := range parts {
		if err := atomicfile.Write(PartPath(dir, k+1, len(parts)), part.Write); err != nil {
			for written := range k {
				_ = os.Remove(PartPath(dir, written+1, len(parts))) // the first error is the one to report
			}
			return err
		}
	}
	return nil
}

// ProbeParts refuses, before any work, a folder that cannot take new parts.
func ProbeParts(dir string) error {
	parts, err := List(dir)
	switch {
	case dir == "":
		return errors.New("the folder for the parts has no name")
	case len(parts) > 0:
		return fmt.Errorf("%s holds parts already, such as %s; name another folder", dir, filepath.Base(parts[0]))
	case errors.Is(err, fs.ErrNotExist):
		return nil
	}
	return cmp.Or(err, atomicfile.Probe(PartPath(dir, 1, 1)))
}

// Expand replaces each folder that holds parts by those.
func Expand(paths []string) (files []string) {
	for _, path := range paths {
		parts, _ := List(path)
		if len(parts) == 0 {
			parts = []string{path}
		}
		files = append(files, parts...)
	}
	return files
}

// Merge reads parts, or folders of them.
func Merge(ctx context.Context, paths ...string) (*framework.Merger, error) {
	merger := new(framework.Merger)
	for _, file := range Expand(paths) {
		part, err := Read(file)
		if err == nil {
			err = cmp.Or(merger.Add(file, part), ctx.Err())
		}
		if err != nil {
			return nil, err
		}
	}
	return merger, nil
}

// Consent refuses the programs that something stored would run, unless the user has agreed.
func Consent(place string, commands [][]string, agreed bool) error {
	if agreed || len(commands) == 0 {
		return nil
	}
	return &framework.InputError{Err: fmt.Errorf(
		"%s names external plugins, which would run with your rights: %q. If you trust them, add --start-plugins",
		place, commands)}
}

// A Saver keeps a search's latest checkpoint in a file.
type Saver struct {
	Path string
	// Warn is told when saving starts to fail.
	Warn func(message string)
	// Err is the outcome of the latest save.
	Err   error
	swept bool
}

// Save is for framework.Settings. A failure leaves the file as it was.
func (s *Saver) Save(c *framework.Checkpoint) {
	if !s.swept {
		atomicfile.Sweep(s.Path)
		s.swept = true
	}
	failing := s.Err != nil
	if s.Err = atomicfile.Write(s.Path, c.Write); s.Err != nil && !failing {
		s.Warn(fmt.Sprintf("%v; the earlier checkpoint, if any, is kept", s.Err))
	}
}

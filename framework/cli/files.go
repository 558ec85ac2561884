package cli

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
)

// probeOutputs refuses, before any work, an output that cannot be written, or
// that would replace an input or another output. The input "-" is standard
// input. It passes over the paths that are "", and removes what killed writers of the others left.
func (a *app) probeOutputs(inputs []string, outputs ...string) error {
	outputs = slices.DeleteFunc(slices.Clone(outputs), func(path string) bool { return path == "" })
	for i, output := range outputs {
		for _, other := range outputs[:i] {
			if atomicfile.SameTarget(other, output) {
				return usagef("two outputs would both be written to %s", output)
			}
		}
		if isFileOf(a.stdoutFile, output) {
			return usagef("%s is also standard output, so one would replace the other", output)
		}
		for _, input := range inputs {
			if input == "-" && isFileOf(a.stdinFile, output) {
				return usagef("writing %s would replace the input, which is read from it", output)
			}
			if input != "" && input != "-" && atomicfile.SameTarget(input, output) {
				return usagef("writing %s would replace the input %s", output, input)
			}
		}
		if err := atomicfile.Probe(output); err != nil {
			return usage(err)
		}
		atomicfile.Sweep(output)
	}
	return nil
}

// isFileOf reports whether a stream, which may be nil, reads or writes the regular file at a path.
func isFileOf(stream *os.File, path string) bool {
	if stream == nil {
		return false
	}
	opened, openedErr := stream.Stat()
	named, namedErr := os.Stat(path)
	return openedErr == nil && namedErr == nil && opened.Mode().IsRegular() && os.SameFile(opened, named)
}

// storedFiles returns the files in a folder that hold a search or its state.
func storedFiles(dir string) (paths []string) {
	_ = filepath.WalkDir(dir, func(path string, _ fs.DirEntry, _ error) error { // what cannot be read is not listed
		if slices.Contains([]string{".ckpt", ".json", ".sh"}, filepath.Ext(path)) {
			paths = append(paths, path)
		}
		return nil
	})
	return paths
}

// toStdout reports whether the table goes to standard output.
func (a *app) toStdout(path string) bool { return path == "-" || isFileOf(a.stdoutFile, path) }

// tableFile returns the file that a table replaces, or "".
func (a *app) tableFile(path string) string {
	if a.toStdout(path) {
		return ""
	}
	return path
}

func (a *app) writeTable(path string, fill func(io.Writer) error) error {
	if a.toStdout(path) {
		return fill(a.stdout)
	}
	return atomicfile.Write(path, fill)
}

// keepTable is writeTable for one that may have taken hours. If its file fails, it goes into another.
func (a *app) keepTable(path string, fill func(io.Writer) error) error {
	err := a.writeTable(path, fill)
	info, statErr := os.Stat(path)
	isStream := a.toStdout(path) || statErr == nil && !info.Mode().IsRegular() && !info.IsDir()
	if err == nil || isStream {
		return err
	}
	if kept, asideErr := atomicfile.WriteAside(path, fill); asideErr == nil {
		return fmt.Errorf("%w; the table is kept as %s", err, kept)
	}
	return err
}

// A stoppableWriter fails once its context has ended.
type stoppableWriter struct {
	ctx context.Context
	io.Writer
}

func (w stoppableWriter) Write(data []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.Writer.Write(data)
}

// Package atomicfile replaces files in one step, so that a crash or a full
// disk leaves the old content or the new, never a part.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
)

// Write replaces a file with what fill writes. A device or pipe, which cannot
// be replaced, is written to directly.
func Write(path string, fill func(w io.Writer) error) error {
	if err := replace(path, fill); err != nil {
		return describe(path, err)
	}
	return nil
}

// WriteJSON replaces a file with a value in JSON.
func WriteJSON[T any](path string, value T) error {
	return Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(value) })
}

// WriteBytes replaces a file with data.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Probe returns the error that Write would give for want of a folder or a permission,
// or as another program holds the file. So a long run can fail at its start.
func Probe(path string) error {
	switch info, err := os.Stat(path); {
	case err != nil: // there is nothing to replace
	case info.IsDir():
		return describe(path, errors.New("it is a folder"))
	case !info.Mode().IsRegular():
		return nil
	default:
		if err := checkReplaceable(path, runtime.GOOS); err != nil {
			return err
		}
	}
	file, err := createBeside(resolve(path))
	if err != nil {
		return describe(path, err)
	}
	return errors.Join(file.Close(), os.Remove(file.Name()))
}

// checkReplaceable opens a file for writing, and changes nothing. Windows replaces no file
// for which that fails. Elsewhere only the folder's permissions count, unless the file is immutable.
func checkReplaceable(path, system string) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	switch {
	case err == nil:
		return file.Close()
	case system == "windows":
		return fmt.Errorf("%w; if it is open in a program such as Excel, close it there", describe(path, err))
	case errors.Is(err, syscall.EPERM):
		return describe(path, err)
	}
	return nil
}

// WriteAside is for what a Write could not put in its place. It writes a new file of
// a similar name, beside the path or else among the temporary files, and returns that name.
func WriteAside(path string, fill func(w io.Writer) error) (kept string, err error) {
	dir, name := filepath.Split(path)
	stem, endings, hasEnding := strings.Cut(name, ".")
	pattern := stem + "-*"
	if hasEnding {
		pattern += "." + endings
	}
	for _, folder := range []string{dir + ".", os.TempDir()} {
		var file *os.File
		if file, err = os.CreateTemp(folder, pattern); err != nil {
			continue
		}
		if err = errors.Join(file.Close(), Write(file.Name(), fill)); err == nil {
			return filepath.Clean(file.Name()), nil
		}
		_ = os.Remove(file.Name()) // the first error is the one to report
	}
	return "", err
}

// describe names the user's file in place of the temporary one.
func describe(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// Sweep removes the temporary files that killed writers of a path left behind.
func Sweep(path string) {
	path = resolve(path)
	dir, _ := filepath.Split(path)
	prefix := temporaryPrefix(path)
	entries, _ := os.ReadDir(dir + ".")
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) {
			_ = os.Remove(dir + entry.Name()) // one that stays does no harm
		}
	}
}

func temporaryPrefix(path string) string {
	sum := sha256.Sum256([]byte(filepath.Base(path)))
	return fmt.Sprintf(".ccvmin-%x-", sum[:6])
}

func createBeside(path string) (*os.File, error) {
	dir, _ := filepath.Split(path)
	name := dir + temporaryPrefix(path) + rand.Text()[:12] + ".tmp"
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func replace(path string, fill func(w io.Writer) error) error {
	old, statErr := os.Stat(path)
	if statErr == nil && !old.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(buffered(file, fill), file.Close())
	}
	path = resolve(path)
	file, err := createBeside(path)
	if err != nil {
		return err
	}
	if statErr == nil {
		_ = file.Chmod(old.Mode().Perm()) // not every file system has permissions
	}
	if err = buffered(file, fill); err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name()) // the first error is the one to report
	}
	return err
}

func buffered(file *os.File, fill func(w io.Writer) error) error {
	w := bufio.NewWriterSize(file, 1<<16)
	if err := fill(w); err != nil {
		return err
	}
	return w.Flush()
}

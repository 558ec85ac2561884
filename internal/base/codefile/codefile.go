// Package codefile identifies the files that a plugin's command runs.
package codefile

import (
	"crypto/sha256"
	"io"
	"os"
	"os/exec"
)

// OfCommand returns a command's program, and every argument that names a file.
func OfCommand(command []string) (paths []string, err error) {
	program, err := exec.LookPath(command[0])
	if err != nil {
		return nil, err
	}
	for _, path := range append([]string{program}, command[1:]...) {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			paths = append(paths, path)
		}
	}
	return paths, nil
}

// Sum returns a file's SHA-256.
func Sum(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return hash.Sum(nil), err
}

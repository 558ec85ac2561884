package atomicfile

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// SameTarget reports whether two paths lead to one file, which need not exist
// yet. Devices and pipes are never replaced, so they do not count.
func SameTarget(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	if firstErr == nil || secondErr == nil {
		return firstErr == nil && secondErr == nil && first.Mode().IsRegular() && os.SameFile(first, second)
	}
	// Split, unlike Dir, leaves "link/.." for the system to resolve.
	firstDir, firstName := filepath.Split(resolve(a))
	secondDir, secondName := filepath.Split(resolve(b))
	first, firstErr = os.Stat(firstDir + ".")
	second, secondErr = os.Stat(secondDir + ".")
	return firstErr == nil && secondErr == nil && os.SameFile(first, second) && sameName(firstName, secondName)
}

// sameName follows the usual file systems: those of macOS and Windows ignore letter case.
func sameName(a, b string) bool {
	if runtime.GOOS == "darwin" || runtime.GOOS == "windows" {
		return strings.EqualFold(norm.NFC.String(a), norm.NFC.String(b))
	}
	return a == b
}

// resolve follows symbolic links, even to a file that does not exist yet.
func resolve(path string) string {
	const mostLinks = 40
	for range mostLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			dir, _ := filepath.Split(path)
			target = dir + target
		}
		path = target
	}
	return path
}

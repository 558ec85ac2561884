//go:build unix

package campaign

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// busy locks a file, unless another process has. Where the file system has no
// locks it goes without: two processes at once can waste a round, but the parts
// of their splits never pass for each other.
func busy(file *os.File) bool {
	lock := unix.Flock_t{Type: unix.F_WRLCK}
	err := unix.FcntlFlock(file.Fd(), unix.F_SETLK, &lock)
	return errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EACCES)
}

//go:build unix

package remote

import (
	"crypto/rand"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
)

// A guard makes sure that no process or socket of a plugin outlives the host.
//
// It is a shell that leads the plugin's process group and waits on a pipe from
// the host. The pipe closes however the host ends; the shell then removes the
// socket's folder and kills the group. Being in another group also keeps Ctrl-C
// from the plugin, until the host has its result.
type guard struct {
	folder string
	shell  *exec.Cmd
	pipe   io.Closer
	once   sync.Once
}

// The second rm is for a socket that appears during the first.
const guardScript = `trap '' HUP INT TERM; read -r _; rm -rf -- "$1" || rm -rf -- "$1"; kill -s KILL 0`

func newGuard() (*guard, error) {
	// A socket's path is limited to about 100 bytes, and go-plugin adds 40.
	base := filepath.Clean(os.TempDir())
	if len(base) > 40 || !filepath.IsAbs(base) {
		base = "/tmp"
	}
	g := &guard{folder: filepath.Join(base, "ccvmin-"+rand.Text()[:10])}
	g.shell = exec.Command("/bin/sh", "-c", guardScript, "ccvmin-guard", g.folder)
	g.shell.Env = []string{"PATH=/usr/bin:/bin:" + os.Getenv("PATH")}
	g.shell.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	var err error
	if g.pipe, err = g.shell.StdinPipe(); err != nil {
		return nil, err
	}
	if err := g.shell.Start(); err != nil {
		return nil, err
	}
	if err := os.Mkdir(g.folder, 0o700); err != nil {
		g.kill()
		return nil, err
	}
	return g, nil
}

// adopt makes a command start in the guard's group.
func (g *guard) adopt(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: g.shell.Process.Pid}
}

// terminate sends SIGTERM to the group. The shell ignores it.
func (g *guard) terminate() {
	_ = syscall.Kill(-g.shell.Process.Pid, syscall.SIGTERM) // this fails only if none is left
}

// kill does the guard's work itself, since the shell may be stopped with its group.
func (g *guard) kill() {
	g.once.Do(func() {
		// Each of these fails only where there is nothing left to do.
		_ = os.RemoveAll(g.folder)
		_ = syscall.Kill(-g.shell.Process.Pid, syscall.SIGKILL)
		_ = g.pipe.Close()
		_ = g.shell.Wait()
		_ = os.RemoveAll(g.folder)
	})
}

// errUnsupported is nil where external plugins can run.
var errUnsupported error

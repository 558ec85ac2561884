//go:build !unix

package remote

import (
	"errors"
	"os/exec"

	"github.com/ccvmin/ccvmin/framework"
)

type guard struct{ folder string }

func newGuard() (*guard, error) {
	return nil, &framework.InputError{
		Err: errors.New("external plugins need a Unix-like system; compile the plugin in, or use WSL"),
	}
}

func (*guard) adopt(*exec.Cmd) {}
func (*guard) terminate()      {}
func (*guard) kill()           {}

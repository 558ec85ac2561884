//go:build !unix

package remote

import (
	"errors"
	"os/exec"

	"github.com/ccvmin/ccvmin/framework"
)

type guard struct{ folder string }

var errUnsupported error = &framework.InputError{Err: errors.New(
	"external plugins need Unix, such as Linux or macOS: " +
		"on Windows, use WSL, or write the plugin in Go and compile it in")}

func newGuard() (*guard, error) { return nil, errUnsupported }

func (*guard) adopt(*exec.Cmd) {}
func (*guard) terminate()      {}
func (*guard) kill()           {}

// Package testenv lets a test skip where the machine lacks something, and say why.
package testenv

import (
	"os"
	"os/exec"
	"runtime"
	"sync"
	"testing"
)

// Full reports whether all tests are to run, at their full size. .ci/run asks
// for that, and promises every tool.
func Full() bool { return os.Getenv("CCVMIN_TEST_ALL") != "" }

// Size returns how many cases a test should take.
func Size(quick, full int) int {
	if Full() {
		return full
	}
	return quick
}

// Need skips a test for want of something or, if that was promised, fails it.
func Need(t *testing.T, present bool, what string) {
	t.Helper()
	switch {
	case present:
	case Full():
		t.Fatalf("%s is missing", what)
	default:
		t.Skipf("this test needs %s", what)
	}
}

// NeedFull skips a slow test, unless all are to run.
func NeedFull(t *testing.T) {
	t.Helper()
	Need(t, Full(), "more time than `go test` should take: set CCVMIN_TEST_ALL=1, as .ci/run does")
}

// NeedPrograms is for tests that run these from the path.
func NeedPrograms(t *testing.T, names ...string) {
	t.Helper()
	for _, name := range names {
		_, err := exec.LookPath(name)
		Need(t, err == nil, name)
	}
}

// NeedUnix is for tests of external plugins and of signals.
func NeedUnix(t *testing.T) {
	t.Helper()
	Need(t, runtime.GOOS != "windows", "a Unix-like system")
}

// PythonHas reports whether python3 can import a list of modules.
func PythonHas(modules string) bool {
	return exec.Command("python3", "-c", "import "+modules).Run() == nil
}

var hasPython = sync.OnceValue(func() bool { return PythonHas("grpc, google.protobuf, numpy, scipy") })

// NeedPython is for tests of plugins in Python.
func NeedPython(t *testing.T) {
	t.Helper()
	Need(t, hasPython(), "python3 with grpcio, protobuf, numpy and scipy")
}

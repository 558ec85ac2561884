package python_test

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/internal/testenv"
)

func TestTheHelpersOwnTests(t *testing.T) {
	testenv.NeedPython(t)
	out, err := exec.CommandContext(t.Context(), "python3", "-B", "-m", "unittest", "discover", "-s",
		"tests").CombinedOutput()
	if err != nil || strings.Contains(string(out), "Ran 0 tests") {
		t.Errorf("%v\n%s", err, out)
	}
}

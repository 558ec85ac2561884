package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/internal/testenv"
)

// octave returns a command that evaluates some code, with its temporary files in a given folder.
func octave(t *testing.T, temporary, code string) []string {
	t.Helper()
	testenv.NeedUnix(t)
	testenv.NeedPrograms(t, "octave-cli")
	return []string{
		"env", "TMPDIR=" + temporary, "LC_ALL=C.UTF-8", "octave-cli", "--norc", "--no-history", "--quiet",
		"--path", filepath.Join(checkout, "matlab"), "--path", filepath.Join(checkout, "matlab", "tests"), "--eval", code,
	}
}

func wantEmpty(t *testing.T, folder string) {
	t.Helper()
	if left, err := os.ReadDir(folder); err != nil || len(left) > 0 {
		t.Errorf("%v is left behind: %v", left, err)
	}
}

func TestTheMATLABFunction(t *testing.T) {
	t.Parallel()
	temporary := awkwardFolder(t)
	if out := run(t, awkwardFolder(t), octave(t, temporary, "test_ccvmin")...); !strings.HasSuffix(out, "all passed\n") {
		t.Errorf("got:\n%s", out)
	}
	wantEmpty(t, temporary)
}

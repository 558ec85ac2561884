package compat

import (
	"os/exec"
	"testing"
)

// The folder is what `ccvmin plugin new bound mine` wrote in the first release. It must never be edited.
func TestAPluginOfTheFirstReleasePassesItsChecks(t *testing.T) {
	if out, err := exec.Command("go", "test", "./testdata/plugin-v1").CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}

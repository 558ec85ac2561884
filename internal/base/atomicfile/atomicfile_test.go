package atomicfile

import (
	"strings"
	"testing"
)

// A folder stands in for a file that another program holds, since neither opens for writing.
func TestOnlyWindowsMustBeAbleToOpenWhatItReplaces(t *testing.T) {
	held := t.TempDir()
	if err := checkReplaceable(held, "windows"); err == nil || !strings.Contains(err.Error(), "close it there") {
		t.Errorf("on Windows: %v", err)
	}
	if err := checkReplaceable(held, "linux"); err != nil {
		t.Errorf("on Linux: %v", err)
	}
}

//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/ccvmin/ccvmin/internal/base/build"
)

// python measures the package's calls, which it takes Python to time.
func (b *bench) python() {
	if exec.Command("python3", "-c", "import numpy").Run() != nil {
		fmt.Println("skipped: this needs python3 with NumPy")
		return
	}
	folder := strings.TrimSpace(tool(exec.Command("go", "list", "-f", "{{.Dir}}", build.Module+"/python")))
	script := exec.Command("python3", "-B", filepath.Join(folder, "benchmark.py"))
	script.Env = append(os.Environ(), "CCVMIN_BINARY="+b.program)
	fmt.Print(tool(script))
}

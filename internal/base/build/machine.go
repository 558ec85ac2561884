package build

import (
	"fmt"
	"os"
	"regexp"
	"runtime"
	"sync"

	"github.com/ccvmin/ccvmin/framework/kernel"
)

// Machine describes the processor, the system and the kernels in use.
var Machine = sync.OnceValue(func() string {
	model := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	if match := regexp.MustCompile(`model name\s*: (.*\S)`).FindSubmatch(info); match != nil {
		model = string(match[1])
	}
	return fmt.Sprintf("%s, %d cores, %s, kernel %s", model, runtime.NumCPU(), runtime.GOOS, kernel.Available()[0])
})

package cli

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/internal/base/build"
)

func (a *app) versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version, the commit and the vector kernels in use",
		Args:  arguments(0, 0),
		Run: func(*cobra.Command, []string) {
			a.print(fmt.Sprintf("ccvmin %s, %s, %s/%s, kernel %s, commit %s\n",
				build.Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH,
				kernel.Available()[0], build.Commit()))
		},
	}
}

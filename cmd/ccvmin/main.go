// Command ccvmin solves linear regression without correspondences.
package main

import (
	"github.com/ccvmin/ccvmin/framework/cli"
	"github.com/ccvmin/ccvmin/plugins"
)

func main() { cli.Main(plugins.Registry()) }

// This program is ccvmin with one more plugin.
package main

import (
	"github.com/ccvmin/ccvmin/framework/cli"
	"github.com/ccvmin/ccvmin/plugins"
)

func main() { cli.Main(plugins.Registry(), Plugin) }

// Package python embeds the helper for plugins in Python, so that
// `ccvmin plugin new` can copy it.
package python

import "embed"

// Files holds the folder ccvmin_plugin.
//
//go:embed ccvmin_plugin/*.py ccvmin_plugin/*.pyi ccvmin_plugin/py.typed
var Files embed.FS

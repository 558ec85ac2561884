// Package build describes the running program and its machine.
package build

import "runtime/debug"

// Module is this project's module path.
const Module = "github.com/ccvmin/ccvmin"

// The linker sets these in release builds, which then do not depend on what the Go tool records.
var version, commit string

// Version returns the release's version, or the module's as the Go tool recorded it, or "devel".
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append(info.Deps, &info.Main) {
			if module.Path == Module && module.Replace == nil && module.Version != "(devel)" && module.Version != "" {
				return module.Version
			}
		}
	}
	return "devel"
}

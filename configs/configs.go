// Package configs embeds the presets and the shipped studies.
package configs

import "embed"

// Files holds each preset as NAME.toml.
//
//go:embed *.toml
var Files embed.FS

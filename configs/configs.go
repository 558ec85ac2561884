// Package configs embeds the presets and the shipped studies.
package configs

import "embed"

// Files holds each preset as NAME.toml, and each study as studies/NAME.toml.
//
//go:embed *.toml studies/*.toml
var Files embed.FS

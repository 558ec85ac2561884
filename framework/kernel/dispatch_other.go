//go:build (!amd64 && !arm64) || noasm

package kernel

var routinesFor map[ISA]*routines

//go:build !amd64 || noasm

package kernel

func vectorSets() []ISA { return nil }

var routinesFor map[ISA]*routines
